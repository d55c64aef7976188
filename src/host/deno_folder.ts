import { existsSync, statfsSync } from "node:fs";
import { type DiskName, diskNameBytes, diskNameFromBytes } from "../wire/mod.ts";
import { granted } from "./granted.ts";
import { asHostError, call, toStat } from "./deno_calls.ts";
import { DenoFile, hasLocks } from "./deno_file.ts";
import {
  checkName,
  checkPath,
  type Folder,
  HostError,
  type HostFile,
  isHostError,
  type Kind,
  type Listed,
  type OpenOptions,
  SELF,
  type Space,
  type Stat,
} from "./host.ts";
import { renameInSteps } from "./rename_in_steps.ts";

const SEPARATOR = Deno.build.os === "windows" ? "\\" : "/";

/** What a volume claims where the host may not be asked. */
const UNKNOWN_SPACE: Space = { total: 2 ** 40, free: 2 ** 39, blockSize: 4096 };

function orMissing<T>(operation: string, action: () => T): T | null {
  try {
    return action();
  } catch (thrown) {
    const error = asHostError(thrown, operation);
    if (isHostError(error, "ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG")) return null;
    throw error;
  }
}

/** Counts the changes by which this process may have put a symlink on some folder's path. */
let rearrangements = 0;

/**
 * A folder held by its real path, since Deno's API has no calls relative to a descriptor. The path
 * is checked when the folder is opened, after a file in it is, and after any client has moved
 * something or made a symlink. So only a change on the host can slip in between a check and a call.
 */
export class DenoFolder implements Folder {
  readonly #realPath: string;
  #checkedAt = rearrangements;
  /** What it was when it was opened. It answers a `stat` that is the first call. */
  #opened: Stat | null;

  private constructor(path: string, opened: Stat | null = null) {
    this.#realPath = path;
    this.#opened = opened;
  }

  get #path(): string {
    this.#opened = null;
    if (this.#checkedAt !== rearrangements) this.#check();
    return this.#realPath;
  }

  #check(): void {
    const path = this.#realPath;
    if (call("open", () => Deno.realPathSync(path)) !== path) throw new HostError("ENOENT", "open");
    this.#checkedAt = rearrangements;
  }

  static open(path: string): DenoFolder {
    const folder = new DenoFolder(call("open", () => Deno.realPathSync(path)));
    if (folder.stat(SELF)?.kind !== "directory") throw new HostError("ENOTDIR", "open");
    return folder;
  }

  #join(path: DiskName): string {
    if (path === SELF) return this.#path;
    if (!path.isWellFormed()) throw new HostError("ENOENT", "name");
    if (SEPARATOR !== "/" && /[\\:]/.test(path)) throw new HostError("EINVAL", "name");
    const base = this.#path.endsWith(SEPARATOR) ? this.#path : this.#path + SEPARATOR;
    return base + (SEPARATOR === "/" ? path : path.replaceAll("/", SEPARATOR));
  }

  #at(name: DiskName): string {
    return this.#join(checkName(name));
  }

  /** The path of an item for a call that would follow a symlink. */
  #notLink(name: DiskName, stat = this.stat(name)): string {
    if (stat?.kind === "symlink") throw new HostError("ENOTSUP", "symlink");
    return this.#at(name);
  }

  stat(name: DiskName): Stat | null {
    const opened = name === SELF ? this.#opened : null;
    this.#opened = null;
    return opened ?? orMissing("stat", () => toStat(Deno.lstatSync(this.#at(name))));
  }

  hasLocks(stat: Stat): boolean {
    return hasLocks(stat);
  }

  /** Deno reports a missing name by throwing, which costs several times as much as the call. */
  probe(name: DiskName): Stat | null {
    return name.isWellFormed() && existsSync(this.#at(name)) ? this.stat(name) : null;
  }

  generation(): number {
    return 0;
  }

  openFolder(path: DiskName): Folder | null {
    return orMissing("open", () => {
      const wanted = this.#join(checkPath(path));
      if (path.includes("/") && Deno.realPathSync(wanted) !== wanted) return null;
      const stat = toStat(Deno.lstatSync(wanted));
      return stat.kind === "directory" ? new DenoFolder(wanted, stat) : null;
    });
  }

  openFile(name: DiskName, options?: OpenOptions): HostFile {
    const path = this.#at(name);
    const createNew = options?.create !== undefined;
    const expected = createNew ? null : this.stat(name);
    if (!createNew && expected?.kind !== "file") {
      throw new HostError(expected ? "ELOOP" : "ENOENT", "open");
    }
    return call("open", () => {
      const write = createNew || options?.write;
      const file = Deno.openSync(path, { read: true, write, createNew, mode: options?.create });
      try {
        const opened = toStat(file.statSync());
        const swapped = expected && (opened.ino !== expected.ino || opened.dev !== expected.dev);
        if (swapped) throw new HostError("ENOENT", "open");
        this.#check();
        return new DenoFile(file, opened);
      } catch (error) {
        file.close();
        throw error;
      }
    });
  }

  list(): Listed[] {
    return call(
      "list",
      () =>
        Array.from(Deno.readDirSync(this.#path), ({ name, isFile, isDirectory, isSymlink }) => ({
          name,
          kind: isFile ? "file" : isDirectory ? "directory" : isSymlink ? "symlink" : null,
        })),
    );
  }

  makeFolder(name: DiskName, mode: number): void {
    call("mkdir", () => Deno.mkdirSync(this.#at(name), { mode }));
  }

  makeSymlink(name: DiskName, target: Uint8Array): void {
    call("symlink", () => Deno.symlinkSync(diskNameFromBytes(target), this.#at(name)));
    rearrangements++;
  }

  readSymlink(name: DiskName): Uint8Array {
    return diskNameBytes(call("readlink", () => Deno.readLinkSync(this.#at(name))));
  }

  remove(name: DiskName, _kind: Kind): void {
    call("remove", () => Deno.removeSync(this.#at(name)));
  }

  rename(
    name: DiskName,
    to: Folder,
    newName: DiskName,
    how: "keep" | "replace" | "exchange",
  ): void {
    if (how !== "replace") return renameInSteps(this, name, to, newName, how);
    call("rename", () => Deno.renameSync(this.#at(name), (to as DenoFolder).#at(newName)));
    rearrangements++;
  }

  setMode(name: DiskName, mode: number): void {
    // Every user acts as the server's account here, so none may make a set-user-ID program.
    const stat = this.stat(name), allowed = stat?.kind === "directory" ? 0o3777 : 0o777;
    call("chmod", () => Deno.chmodSync(this.#notLink(name, stat), mode & allowed));
  }

  /** The files are the server account's, and no user has the standing to give them away. */
  setOwner(): void {
    throw new HostError("EPERM", "chown");
  }

  setModified(name: DiskName, milliseconds: number | null): void {
    const now = new Date();
    const modified = milliseconds === null ? now : new Date(Math.max(0, milliseconds));
    call("utimes", () => Deno.utimeSync(this.#notLink(name), now, modified));
  }

  /** Deno cannot ask the kernel, so this takes the server's account for the owner. */
  may(name: DiskName, rights: number): boolean {
    return ((this.stat(name)?.mode ?? 0) >> 6 & rights) === rights;
  }

  supportsXattr(): boolean {
    return false;
  }

  getXattr(): null {
    return null;
  }

  setXattr(): void {
    throw new HostError("ENOTSUP", "setxattr");
  }

  removeXattr(): boolean {
    return false;
  }

  listXattrs(): string[] {
    return [];
  }

  space(): Space {
    if (!granted({ name: "sys", kind: "statfs" })) {
      return UNKNOWN_SPACE;
    }
    const { bsize, blocks, bavail } = call("statfs", () => statfsSync(this.#path));
    return { total: blocks * bsize, free: bavail * bsize, blockSize: bsize };
  }

  async sync(): Promise<void> {
    // Windows cannot open a folder, and journals its entries anyway.
    if (SEPARATOR !== "/") return;
    try {
      using folder = Deno.openSync(this.#path);
      await folder.sync();
    } catch (error) {
      throw asHostError(error, "fsync");
    }
  }

  close(): void {}
}
