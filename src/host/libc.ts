/** Opening Linux's C library, and reading `errno` in a way that outlives the FFI permission. */

const LIBC = "libc.so.6";

/** The same on x86-64 and arm64. */
const ERRNO_NAMES: Readonly<Record<number, string>> = {
  1: "EPERM",
  2: "ENOENT",
  3: "ESRCH",
  4: "EINTR",
  5: "EIO",
  6: "ENXIO",
  7: "E2BIG",
  9: "EBADF",
  10: "ECHILD",
  11: "EAGAIN",
  12: "ENOMEM",
  13: "EACCES",
  14: "EFAULT",
  16: "EBUSY",
  17: "EEXIST",
  18: "EXDEV",
  19: "ENODEV",
  20: "ENOTDIR",
  21: "EISDIR",
  22: "EINVAL",
  23: "ENFILE",
  24: "EMFILE",
  26: "ETXTBSY",
  27: "EFBIG",
  28: "ENOSPC",
  30: "EROFS",
  31: "EMLINK",
  32: "EPIPE",
  34: "ERANGE",
  36: "ENAMETOOLONG",
  37: "ENOLCK",
  38: "ENOSYS",
  39: "ENOTEMPTY",
  40: "ELOOP",
  61: "ENODATA",
  75: "EOVERFLOW",
  84: "EILSEQ",
  90: "EMSGSIZE",
  95: "ENOTSUP",
  97: "EAFNOSUPPORT",
  98: "EADDRINUSE",
  99: "EADDRNOTAVAIL",
  103: "ECONNABORTED",
  104: "ECONNRESET",
  107: "ENOTCONN",
  110: "ETIMEDOUT",
  111: "ECONNREFUSED",
  116: "ESTALE",
  122: "EDQUOT",
};

let errnoCell: Int32Array | undefined;

/** Looks up these functions in the C library. They stay callable after FFI is revoked. */
export function openLibc<const S extends Deno.ForeignLibraryInterface>(
  symbols: S,
): Deno.DynamicLibrary<S>["symbols"] {
  if (!errnoCell) {
    const library = Deno.dlopen(LIBC, { __errno_location: { parameters: [], result: "pointer" } });
    const address = library.symbols.__errno_location()!;
    errnoCell = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(address, 4));
  }
  return Deno.dlopen(LIBC, symbols).symbols;
}

/** This thread's `errno`. Read it straight after the call; a `nonblocking` call does not set it. */
export function errno(): number {
  return errnoCell![0];
}

export function errnoName(code: number = errno()): string {
  return ERRNO_NAMES[code] ?? `errno ${code}`;
}
