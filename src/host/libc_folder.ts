import { type DiskName, diskNameFromBytes } from "../wire/mod.ts";
import {
  checkName,
  checkPath,
  type Folder,
  HostError,
  type HostFile,
  type Kind,
  type Listed,
  type OpenOptions,
  SELF,
  type Space,
  type Stat,
} from "./host.ts";
import { errnoName } from "./libc.ts";
import {
  AT,
  c,
  checked,
  CString,
  EMPTY_NAME,
  failure,
  kindOf,
  O,
  one,
  statAt,
  syncDescriptor,
  SYS,
} from "./libc_calls.ts";
import { LibcFile } from "./libc_file.ts";
import { spaceAt } from "./libc_space.ts";
import { getXattr, listXattrs, removeXattr, setXattr, supportsXattr } from "./libc_xattrs.ts";
import { renameInSteps } from "./rename_in_steps.ts";

const AS_FOLDER = O.PATH | O.DIRECTORY | O.CLOEXEC;
const RESOLVE_NO_SYMLINKS = 4n, RESOLVE_BENEATH = 8n;
const RENAME_FLAGS = { replace: 0, keep: 1, exchange: 2 } as const;
const UTIME_NOW = (1n << 30n) - 1n, UTIME_OMIT = (1n << 30n) - 2n;
/** Characters that are sure to fit the kernel's limit of 4096 bytes for one path. */
const LONGEST_PATH = 1300;

const first = new CString(), second = new CString(), downward = new CString(checkPath);
const how = new Uint8Array(
  BigUint64Array.of(BigInt(AS_FOLDER), 0n, RESOLVE_NO_SYMLINKS | RESOLVE_BENEATH).buffer,
);
const scratch = new Uint8Array(new ArrayBuffer(32768));
const handle = new Uint32Array(new ArrayBuffer(136));
const handleBytes = new Uint8Array(handle.buffer);
let hasOpenat2 = true;

/** Null for a name that is simply not there; any other refusal is thrown. */
function missing(operation: string): null {
  const code = errnoName();
  if (code === "ENOENT" || code === "ENOTDIR" || code === "ELOOP" || code === "ENAMETOOLONG") {
    return null;
  }
  throw new HostError(code, operation);
}

/** A folder held by descriptor: every call is relative to it, whatever happens to its path. */
export class LibcFolder implements Folder {
  #descriptor: number;

  private constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  static open(path: string): LibcFolder {
    return new LibcFolder(checked(c.openat(AT.FDCWD, first.of(path), AS_FOLDER, 0), "open"));
  }

  stat(name: DiskName): Stat | null {
    return statAt(this.#descriptor, name === SELF ? EMPTY_NAME : one(name)) ?? missing("stat");
  }

  probe(name: DiskName): Stat | null {
    return this.stat(name);
  }

  generation(name: DiskName): number {
    handle[0] = handle.byteLength - 8;
    const item = name === SELF ? EMPTY_NAME : one(name);
    if (c.name_to_handle_at(this.#descriptor, item, handleBytes, scratch, AT.EMPTY_PATH) < 0) {
      return 0;
    }
    // Only these layouts are known to hold the generation and to outlast a remount.
    const at = handle[1] === 1 ? 3 : handle[1] === 0x81 ? 4 : handle[1] === 0x4d ? 6 : -1;
    return at < 0 ? 0 : handle[at];
  }

  openFolder(path: DiskName): Folder | null {
    if (hasOpenat2 && path.length <= LONGEST_PATH) {
      const opened = c.openat2(SYS.openat2, this.#descriptor, downward.of(path), how, how.length);
      if (opened >= 0) return new LibcFolder(opened);
      if (errnoName() !== "ENOSYS") return missing("open");
      hasOpenat2 = false;
    }
    let at = this.#descriptor;
    for (const name of checkPath(path).split("/")) {
      const from = at;
      try {
        at = c.openat(from, one(name), AS_FOLDER | O.NOFOLLOW, 0);
        if (at < 0) return missing("open");
      } finally {
        if (from !== this.#descriptor) c.close(from);
      }
    }
    return new LibcFolder(at);
  }

  openFile(name: DiskName, options?: OpenOptions): HostFile {
    const create = options?.create;
    const flags = O.NOFOLLOW | O.NONBLOCK | O.NOCTTY | O.CLOEXEC |
      (options?.write ? O.RDWR : O.RDONLY) | (create === undefined ? 0 : O.CREAT | O.EXCL);
    return new LibcFile(checked(c.openat(this.#descriptor, one(name), flags, create ?? 0), "open"));
  }

  #openForReading(): number {
    const flags = O.RDONLY | O.DIRECTORY | O.CLOEXEC;
    return checked(c.openat(this.#descriptor, one(SELF), flags, 0), "open");
  }

  list(): Listed[] {
    const descriptor = this.#openForReading();
    try {
      const entries: Listed[] = [];
      for (let size; (size = checked(c.getdents64(descriptor, scratch, scratch.length), "list"));) {
        // struct linux_dirent64: the record's length at 16, the type at 18, the name at 19.
        for (let at = 0; at < size; at += scratch[at + 16] | scratch[at + 17] << 8) {
          const name = diskNameFromBytes(scratch.subarray(at + 19, scratch.indexOf(0, at + 19)));
          const type = scratch[at + 18];
          if (name !== "." && name !== "..") {
            entries.push({ name, kind: type ? kindOf(type) : null });
          }
        }
      }
      return entries;
    } finally {
      c.close(descriptor);
    }
  }

  makeFolder(name: DiskName, mode: number): void {
    checked(c.mkdirat(this.#descriptor, one(name), mode), "mkdir");
  }

  makeSymlink(name: DiskName, target: Uint8Array): void {
    const text = second.of(diskNameFromBytes(target));
    checked(c.symlinkat(text, this.#descriptor, one(name)), "symlink");
  }

  readSymlink(name: DiskName): Uint8Array {
    const size = c.readlinkat(this.#descriptor, one(name), scratch, scratch.length);
    return scratch.slice(0, checked(size, "readlink"));
  }

  remove(name: DiskName, kind: Kind): void {
    const flags = kind === "directory" ? AT.REMOVEDIR : 0;
    checked(c.unlinkat(this.#descriptor, one(name), flags), "remove");
  }

  rename(name: DiskName, to: Folder, newName: DiskName, how: keyof typeof RENAME_FLAGS): void {
    const target = (to as LibcFolder).#descriptor;
    const newPath = second.of(checkName(newName));
    if (c.renameat2(this.#descriptor, one(name), target, newPath, RENAME_FLAGS[how]) === 0) return;
    if (errnoName() !== "EINVAL" || how === "replace") throw failure("rename");
    // NFS, FUSE and older ZFS know only the plain rename.
    renameInSteps(this, name, to, newName, how);
  }

  setMode(name: DiskName, mode: number): void {
    // The name "." is out of reach in a folder that has lost its search right.
    const result = name === SELF
      ? c.fchmodat(AT.FDCWD, first.of(`/proc/self/fd/${this.#descriptor}`), mode, 0)
      : c.fchmodat(this.#descriptor, one(name), mode, AT.SYMLINK_NOFOLLOW);
    checked(result, "chmod");
  }

  setOwner(name: DiskName, uid: number, gid: number): void {
    const item = one(name);
    checked(c.fchownat(this.#descriptor, item, uid | 0, gid | 0, AT.SYMLINK_NOFOLLOW), "chown");
  }

  setModified(name: DiskName, milliseconds: number | null): void {
    const seconds = Math.floor((milliseconds ?? 0) / 1000);
    const times = milliseconds === null
      ? BigInt64Array.of(0n, UTIME_NOW, 0n, UTIME_NOW)
      : BigInt64Array.of(
        0n,
        UTIME_OMIT,
        BigInt(seconds),
        BigInt(Math.floor((milliseconds - seconds * 1000) * 1e6)),
      );
    checked(c.utimensat(this.#descriptor, one(name), times, AT.SYMLINK_NOFOLLOW), "utimes");
  }

  may(name: DiskName, rights: number): boolean {
    return c.faccessat(this.#descriptor, one(name), rights, AT.SYMLINK_NOFOLLOW) === 0;
  }

  supportsXattr(attribute: string): boolean {
    return supportsXattr(this.#descriptor, attribute);
  }

  getXattr(name: DiskName, attribute: string): Uint8Array | null {
    return getXattr(this.#descriptor, name, attribute);
  }

  setXattr(name: DiskName, attribute: string, value: Uint8Array): void {
    setXattr(this.#descriptor, name, attribute, value);
  }

  removeXattr(name: DiskName, attribute: string): boolean {
    return removeXattr(this.#descriptor, name, attribute);
  }

  listXattrs(name: DiskName): string[] {
    return listXattrs(this.#descriptor, name);
  }

  space(): Space {
    return spaceAt(this.#descriptor);
  }

  async sync(): Promise<void> {
    const descriptor = this.#openForReading();
    try {
      await syncDescriptor(descriptor);
    } finally {
      c.close(descriptor);
    }
  }

  close(): void {
    if (this.#descriptor >= 0) c.close(this.#descriptor);
    this.#descriptor = -1;
  }
}
