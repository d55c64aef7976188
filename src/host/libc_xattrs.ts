import { type DiskName, diskNameFromBytes, smallCopy } from "../wire/mod.ts";
import { checkName, SELF } from "./host.ts";
import { errnoName } from "./libc.ts";
import { AT, c, checked, CString, failure, one, SYS } from "./libc_calls.ts";

/** The most that Linux keeps in one attribute, or in one list of names. */
const XATTR_MAX = 65536;
/** The kernel clears as much memory as it is offered, so the first try offers little. */
const FIRST_TRY = 1024;

const value = new Uint8Array(new ArrayBuffer(XATTR_MAX));
/** `struct xattr_args`: the address of `value`, a size, flags. */
const args = new Uint32Array(new ArrayBuffer(16));
const argsBytes = new Uint8Array(args.buffer);
const path = new CString(), key = new CString();
let hasXattrat = false;

/** Takes the address that `getxattrat` needs, which is only possible while FFI is granted. */
export function prepareXattrs(): void {
  new BigUint64Array(args.buffer)[0] = Deno.UnsafePointer.value(Deno.UnsafePointer.of(value));
  // With no arguments at all, only a kernel that has the call finds them invalid.
  c.xattrat(SYS.getxattrat, -1, path.of(""), 0, key.of(""), argsBytes, 0n);
  hasXattrat = errnoName() === "EINVAL";
}

/** Before Linux 6.13 the attribute calls take no folder, so the way leads through its descriptor. */
function through(folder: number, name: DiskName): Uint8Array<ArrayBuffer> {
  return path.of(`/proc/self/fd/${folder}/${checkName(name)}`);
}

/** `getxattrat` or `setxattrat`, on the first `size` bytes of `value`. */
function at(call: number, folder: number, name: DiskName, attribute: string, size: number): number {
  args[2] = size;
  return c.xattrat(call, folder, one(name), AT.SYMLINK_NOFOLLOW, key.of(attribute), argsBytes, 16n);
}

function read(folder: number, name: DiskName, attribute: string, size: number): number {
  if (hasXattrat) return at(SYS.getxattrat, folder, name, attribute, size);
  return c.lgetxattr(through(folder, name), key.of(attribute), value, size);
}

function absent(): boolean {
  const code = errnoName();
  return code === "ENODATA" || code === "ENOTSUP" || code === "ERANGE";
}

export function supportsXattr(folder: number, attribute: string): boolean {
  return read(folder, SELF, attribute, 0) >= 0 || errnoName() !== "ENOTSUP";
}

export function getXattr(folder: number, name: DiskName, attribute: string): Uint8Array | null {
  let size = read(folder, name, attribute, FIRST_TRY);
  if (size < 0 && errnoName() === "ERANGE") size = read(folder, name, attribute, XATTR_MAX);
  if (size >= 0) return smallCopy(value.subarray(0, size));
  if (absent()) return null;
  throw failure("getxattr");
}

export function setXattr(
  folder: number,
  name: DiskName,
  attribute: string,
  data: Uint8Array,
): void {
  if (hasXattrat && data.length <= XATTR_MAX) {
    value.set(data);
    return void checked(at(SYS.setxattrat, folder, name, attribute, data.length), "setxattr");
  }
  const bytes = data as Uint8Array<ArrayBuffer>;
  checked(c.lsetxattr(through(folder, name), key.of(attribute), bytes, data.length, 0), "setxattr");
}

export function removeXattr(folder: number, name: DiskName, attribute: string): boolean {
  if (c.lremovexattr(through(folder, name), key.of(attribute)) === 0) return true;
  if (absent()) return false;
  throw failure("removexattr");
}

export function listXattrs(folder: number, name: DiskName): string[] {
  const size = c.llistxattr(through(folder, name), value, XATTR_MAX);
  if (size < 0 && !absent()) throw failure("listxattr");
  return size > 0 ? diskNameFromBytes(value.subarray(0, size - 1)).split("\0") : [];
}
