import { type DiskName, PlainError } from "../wire/mod.ts";

/** A refusal by the filesystem. `code` is the errno name, such as `ENOENT`, on every host. */
export class HostError extends PlainError {
  override name = "HostError";
  readonly code: string;

  constructor(code: string, operation: string) {
    super(`${operation}: ${code}`);
    this.code = code;
  }
}

/** Whether `error` is a refusal by the filesystem with one of these errno names. */
export function isHostError(error: unknown, ...codes: string[]): error is HostError {
  return error instanceof HostError && (codes.length === 0 || codes.includes(error.code));
}

/** Runs `action`, and gives `undefined` where the filesystem refuses it. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!isHostError(error)) throw error;
  }
}

/** Refuses what is not one name in a folder, so that no caller's mistake can lead out of it. */
export function checkName(name: DiskName): DiskName {
  if (name === "" || name === ".." || name.includes("/") || name.includes("\0")) {
    throw new HostError("EINVAL", "name");
  }
  return name;
}

/** Refuses a path that does not lead straight down. */
export function checkPath(path: DiskName): DiskName {
  if (path !== SELF && /(^|\/)\.{0,2}(\/|$)|\0/.test(path)) throw new HostError("EINVAL", "path");
  return path;
}

export type Kind = "file" | "directory" | "symlink" | "other";

/** What the filesystem says of one item. Times are Unix milliseconds, with a fraction. */
export interface Stat {
  kind: Kind;
  /** The twelve permission bits. */
  mode: number;
  uid: number;
  gid: number;
  links: number;
  size: number;
  /** Bytes taken on disk. */
  allocated: number;
  dev: number;
  /** The inode number, folded into 53 bits where it has more. */
  ino: number;
  modified: number;
  changed: number;
  /** 0 where the filesystem does not record it. */
  born: number;
}

/** A name in a folder, with its kind where the listing alone tells. */
export interface Listed {
  name: DiskName;
  kind: Kind | null;
}

/** Sizes in bytes, as the caller may use them: quotas are taken into account. */
export interface Space {
  total: number;
  free: number;
  blockSize: number;
}

export interface OpenOptions {
  write?: boolean;
  /** Create the file with this mode. It fails with `EEXIST` when the name is taken. */
  create?: number;
}

/** The name by which a folder's methods mean the folder itself. */
export const SELF = ".";

/**
 * An open folder. Every method takes one name in it, or `SELF`, and none follows a symlink, so
 * nothing done through a folder lands outside it.
 */
export interface Folder {
  /** Null when the name does not exist. */
  stat(name: DiskName): Stat | null;
  /** The same for a name that is seldom there. A symlink to nothing may count as absent. */
  probe(name: DiskName): Stat | null;
  /** A number that differs between two uses of one inode number; 0 where there is none. */
  generation(name: DiskName): number;
  /** Opens a folder below this one by a path of names joined with `/`; null when there is none. */
  openFolder(path: DiskName): Folder | null;
  /** Opens what the caller found to be a regular file. It never waits, whatever is there by now. */
  /** Whether anyone holds a lock on the file that has this `stat`, where that is known unopened. */
  hasLocks?(stat: Stat): boolean;
  openFile(name: DiskName, options?: OpenOptions): HostFile;
  list(): Listed[];
  makeFolder(name: DiskName, mode: number): void;
  makeSymlink(name: DiskName, target: Uint8Array): void;
  readSymlink(name: DiskName): Uint8Array;
  remove(name: DiskName, kind: Kind): void;
  /** `exchange` swaps the two items; `keep` fails with `EEXIST` when the new name is taken. */
  rename(name: DiskName, to: Folder, newName: DiskName, how: "keep" | "replace" | "exchange"): void;
  setMode(name: DiskName, mode: number): void;
  /** -1 leaves the owner or the group as it is. */
  setOwner(name: DiskName, uid: number, gid: number): void;
  /** Null means now, which needs only write access where a chosen time needs ownership. */
  setModified(name: DiskName, milliseconds: number | null): void;
  /** Whether the caller holds all of these rights: 4 read, 2 write, 1 search. */
  may(name: DiskName, rights: number): boolean;
  /** Whether this folder's filesystem could keep an attribute of this name. */
  supportsXattr(attribute: string): boolean;
  /** Attribute names are whole, such as `user.x`. Null when it is absent or not supported. */
  getXattr(name: DiskName, attribute: string): Uint8Array | null;
  setXattr(name: DiskName, attribute: string, value: Uint8Array): void;
  /** False when it was not there. */
  removeXattr(name: DiskName, attribute: string): boolean;
  listXattrs(name: DiskName): string[];
  space(): Space;
  /** Resolves once the folder's entries are on disk. */
  sync(): Promise<void>;
  close(): void;
}

/** An open file. Its locks are its own: they meet those of every other open file, in any process. */
export interface HostFile {
  /** What it was when it was opened, where the host had to look anyway. */
  readonly opened?: Stat;
  /** The descriptor, for `sendfile`; -1 where the host has none. */
  readonly descriptor: number;
  stat(): Stat;
  /** Fills `into` as far as the file goes, and returns the count. */
  read(into: Uint8Array, offset: number): number;
  /** Writes all of `data`, or throws. */
  write(data: Uint8Array, offset: number): void;
  truncate(size: number): void;
  /** Copies up to `length` bytes from `source`, and returns the count: 0 at its end. */
  copyFrom(source: HostFile, from: number, to: number, length: number): Promise<number>;
  /** Resolves once the file's data is on disk. */
  sync(): Promise<void>;
  /** False when another file holds a lock in the way. An exclusive lock needs write access. */
  lock(start: bigint, length: bigint, exclusive: boolean): boolean;
  unlock(start: bigint, length: bigint): void;
  /** Where a lock that another file holds in this range begins; null when there is none. */
  lockedByOther(start: bigint, length: bigint): bigint | null;
  close(): void;
}

/** All file access. System mode has one on libc, portable mode one on Deno's own API. */
export interface Host {
  /** Whether the kernel judges each access as the user who logged in. */
  readonly actsAsUser: boolean;
  /** Opens a volume's folder by its absolute path. */
  openRoot(path: string): Folder;
}
