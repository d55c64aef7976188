// What another program on the host does to a volume: extended attributes and fcntl locks.
let symbols;

function libc() {
  return symbols ??= Deno.dlopen("libc.so.6", {
    open: { parameters: ["buffer", "i32"], result: "i32" },
    close: { parameters: ["i32"], result: "i32" },
    fcntl: { parameters: ["i32", "i32", "buffer"], result: "i32" },
    lgetxattr: { parameters: ["buffer", "buffer", "buffer", "usize"], result: "isize" },
    lsetxattr: { parameters: ["buffer", "buffer", "buffer", "usize", "i32"], result: "i32" },
  }).symbols;
}

const cString = (text) => new TextEncoder().encode(`${text}\0`);

export const METADATA_XATTR = "user.org.netatalk.Metadata";

/** Null when it is not there. */
export function getXattr(path, name) {
  const value = new Uint8Array(65536);
  const length = Number(libc().lgetxattr(cString(path), cString(name), value, 65536n));
  return length < 0 ? null : value.slice(0, length);
}

export function setXattr(path, name, value) {
  if (libc().lsetxattr(cString(path), cString(name), value, BigInt(value.length), 0) !== 0) {
    throw new Error(`cannot set ${name} on ${path}`);
  }
}

/** The one-byte locks by which Netatalk and Samba tell each other how a data fork is open. */
export const SHARE_LOCK = {
  openWrite: 0x7ffffffffffffff6n,
  openRead: 0x7ffffffffffffff7n,
  denyWrite: 0x7ffffffffffffffan,
  denyRead: 0x7ffffffffffffffbn,
};

const [F_GETLK, F_SETLK, F_RDLCK, F_WRLCK, F_UNLCK, O_RDWR] = [5, 6, 0, 1, 2, 2];

/** Opens a file for classic POSIX locks, as Samba takes them. Disposing of it drops them. */
export function lockable(path) {
  const descriptor = libc().open(cString(path), O_RDWR);
  if (descriptor < 0) throw new Error(`cannot open ${path}`);
  const control = (command, type, start, length) => {
    const flock = BigInt64Array.of(BigInt(type), BigInt(start), BigInt(length), 0n);
    return { ok: libc().fcntl(descriptor, command, flock) === 0, type: Number(flock[0] & 0xffffn) };
  };
  return {
    lock: (start, length) => control(F_SETLK, F_WRLCK, start, length).ok,
    share: (start, length = 1) => control(F_SETLK, F_RDLCK, start, length).ok,
    unlock: (start, length = 1) => control(F_SETLK, F_UNLCK, start, length).ok,
    isLocked: (start, length = 1) => control(F_GETLK, F_WRLCK, start, length).type !== F_UNLCK,
    [Symbol.dispose]: () => void libc().close(descriptor),
  };
}
