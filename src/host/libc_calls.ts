import { type DiskName, diskNameBytes } from "../wire/mod.ts";
import { checkName, HostError, type Kind, type Stat } from "./host.ts";
import { foldInode } from "./inode.ts";
import { errno, errnoName, openLibc } from "./libc.ts";

const int = <const P extends readonly Deno.NativeType[]>(
  ...parameters: P
): { parameters: P; result: "i32" } => ({ parameters, result: "i32" });

const COPY = int("i32", "buffer", "i32", "buffer", "usize", "u32");

/** Every C function that file access uses. */
const SYMBOLS = {
  openat: int("i32", "buffer", "i32", "u32"),
  close: int("i32"),
  statx: int("i32", "buffer", "i32", "u32", "buffer"),
  name_to_handle_at: int("i32", "buffer", "buffer", "buffer", "i32"),
  getdents64: int("i32", "buffer", "u32"),
  mkdirat: int("i32", "buffer", "u32"),
  symlinkat: int("buffer", "i32", "buffer"),
  readlinkat: int("i32", "buffer", "buffer", "u32"),
  unlinkat: int("i32", "buffer", "i32"),
  renameat2: int("i32", "buffer", "i32", "buffer", "u32"),
  fchmodat: int("i32", "buffer", "u32", "i32"),
  fchownat: int("i32", "buffer", "i32", "i32", "i32"),
  utimensat: int("i32", "buffer", "buffer", "i32"),
  faccessat: int("i32", "buffer", "i32", "i32"),
  lgetxattr: int("buffer", "buffer", "buffer", "u32"),
  lsetxattr: int("buffer", "buffer", "buffer", "u32", "i32"),
  lremovexattr: int("buffer", "buffer"),
  llistxattr: int("buffer", "buffer", "u32"),
  fstatfs: int("i32", "buffer"),
  pread: int("i32", "buffer", "u32", "i64"),
  pwrite: int("i32", "buffer", "u32", "i64"),
  ftruncate: int("i32", "i64"),
  fcntl: int("i32", "i32", "buffer"),
  getuid: int(),
  getgid: int(),
  umask: int("u32"),
  copy_file_range: COPY,
  copyInBackground: { ...COPY, name: "copy_file_range", nonblocking: true },
  syncInBackground: { ...int("i32"), name: "fsync", nonblocking: true },
  // The C library has no wrappers for these. Their numbers are the same on every architecture.
  openat2: { ...int("i32", "i32", "buffer", "buffer", "u32"), name: "syscall" },
  quotactl_fd: { ...int("i32", "i32", "u32", "u32", "buffer"), name: "syscall" },
  xattrat: { ...int("i32", "i32", "buffer", "i32", "buffer", "buffer", "usize"), name: "syscall" },
} as const;

export const SYS = { openat2: 437, quotactl_fd: 443, setxattrat: 463, getxattrat: 464 } as const;

const arm = Deno.build.arch === "aarch64";

export const O = {
  RDONLY: 0,
  RDWR: 2,
  CREAT: 0o100,
  EXCL: 0o200,
  NOCTTY: 0o400,
  NONBLOCK: 0o4000,
  DIRECTORY: arm ? 0o40000 : 0o200000,
  NOFOLLOW: arm ? 0o100000 : 0o400000,
  CLOEXEC: 0o2000000,
  PATH: 0o10000000,
} as const;

export const AT = {
  FDCWD: -100,
  SYMLINK_NOFOLLOW: 0x100,
  REMOVEDIR: 0x200,
  NO_AUTOMOUNT: 0x800,
  EMPTY_PATH: 0x1000,
} as const;

/** The functions, once `loadCalls` has run. */
export let c: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

export function loadCalls(): void {
  c ??= openLibc(SYMBOLS);
}

/** The refusal that the last call met. */
export function failure(operation: string): HostError {
  return new HostError(errnoName(errno()), operation);
}

/** Passes a call's result on, or throws its refusal. */
export function checked(result: number, operation: string): number {
  if (result < 0) throw failure(operation);
  return result;
}

/** A reused buffer for one C string argument. */
export class CString {
  readonly #bytes = new Uint8Array(new ArrayBuffer(4096));
  readonly #check: (text: DiskName) => unknown;
  #text: DiskName | null = null;

  /** `check` throws for a text that must not be passed. */
  constructor(check: (text: DiskName) => unknown = () => {}) {
    this.#check = check;
  }

  of(text: DiskName): Uint8Array<ArrayBuffer> {
    const bytes = this.#bytes;
    if (text === this.#text) return bytes;
    this.#check(text);
    this.#text = null;
    let length = 0;
    for (; length < text.length && length < bytes.length; length++) {
      const code = text.charCodeAt(length);
      if (code > 0x7f) break;
      bytes[length] = code;
    }
    if (length < text.length) {
      const encoded = diskNameBytes(text);
      length = encoded.length;
      if (length < bytes.length) bytes.set(encoded);
    }
    if (length >= bytes.length) throw new HostError("ENAMETOOLONG", "name");
    bytes[length] = 0;
    this.#text = text;
    return bytes;
  }
}

const singleName = new CString(checkName);

/** One name in a folder. The next call writes over it. */
export const one = (name: DiskName): Uint8Array<ArrayBuffer> => singleName.of(name);

const STATX_WANTED = 0xfff;
const STATX_BTIME = 0x800;
const statx = new Uint32Array(new ArrayBuffer(256));
const statxBytes = new Uint8Array(statx.buffer);
const KINDS: Readonly<Record<number, Kind>> = { 8: "file", 4: "directory", 10: "symlink" };

/** The kind for the type bits of a mode, or for the type in a directory entry: they are alike. */
export function kindOf(type: number): Kind {
  return KINDS[type] ?? "other";
}

const wide = (at: number): number => (statx[at + 1] | 0) * 2 ** 32 + statx[at];
const time = (at: number): number => wide(at) * 1000 + statx[at + 2] / 1e6;

/** One `statx` call. Null means that it failed, and `errno` says why. */
export function statAt(descriptor: number, name: Uint8Array<ArrayBuffer>): Stat | null {
  const flags = AT.SYMLINK_NOFOLLOW | AT.NO_AUTOMOUNT | AT.EMPTY_PATH;
  if (c.statx(descriptor, name, flags, STATX_WANTED, statxBytes) < 0) return null;
  const major = statx[34], minor = statx[35];
  return {
    kind: kindOf(statx[7] >> 12 & 15),
    mode: statx[7] & 0o7777,
    uid: statx[5],
    gid: statx[6],
    links: statx[4],
    size: wide(10),
    allocated: wide(12) * 512,
    dev: (minor & 0xff) + (major & 0xfff) * 0x100 + (minor >>> 8) * 0x100000,
    ino: foldInode(statx[9], statx[8]),
    modified: time(28),
    changed: time(24),
    born: statx[0] & STATX_BTIME ? time(20) : 0,
  };
}

/** The name that makes `statAt` look at the descriptor itself. */
export const EMPTY_NAME: Uint8Array<ArrayBuffer> = new Uint8Array(new ArrayBuffer(8));

/** Flushes a descriptor on another thread. That thread's `errno` is out of reach. */
export async function syncDescriptor(descriptor: number): Promise<void> {
  if (await c.syncInBackground(descriptor) < 0) throw new HostError("EIO", "fsync");
}
