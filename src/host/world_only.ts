import type { DiskName } from "../wire/mod.ts";
import {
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

const READ = 4, WRITE = 2, SEARCH = 1, STICKY = 0o1000;

/** Judges each access as the kernel would for a stranger: by the last three bits of the mode. */
class WorldOnlyFolder implements Folder {
  readonly #inner: Folder;

  constructor(inner: Folder) {
    this.#inner = inner;
  }

  /** The folder underneath, once everyone is seen to hold `rights` on `name` in it. */
  #with(name: DiskName, rights: number): Folder {
    if (name !== SELF) this.#with(SELF, SEARCH);
    const stat = this.#inner.stat(name);
    if (!stat) throw new HostError("ENOENT", "access");
    if ((stat.mode & rights) !== rights) throw new HostError("EACCES", "access");
    return this.#inner;
  }

  /** The folder underneath, once everyone is seen to be free to add or take away `name`. */
  #changing(name: DiskName): Folder {
    const inner = this.#with(SELF, WRITE | SEARCH);
    // A guest owns nothing, so in a sticky folder only what is open to all may go.
    return inner.stat(SELF)!.mode & STICKY && inner.stat(name) ? this.#with(name, WRITE) : inner;
  }

  stat(name: DiskName): Stat | null {
    return (name === SELF ? this.#inner : this.#with(SELF, SEARCH)).stat(name);
  }

  probe(name: DiskName): Stat | null {
    return this.#with(SELF, SEARCH).probe(name);
  }

  /** Each folder on the way has to be judged, which is what opening the path anew does. */
  generation(name: DiskName): number {
    return this.#inner.generation(name);
  }

  openFolder(path: DiskName): Folder | null {
    const [name, ...rest] = checkPath(path).split("/");
    const inner = this.#with(SELF, SEARCH).openFolder(name);
    if (!inner) return null;
    const child = new WorldOnlyFolder(inner);
    if (rest.length === 0) return child;
    try {
      return child.openFolder(rest.join("/"));
    } finally {
      child.close();
    }
  }

  openFile(name: DiskName, options?: OpenOptions): HostFile {
    if (options?.create === undefined) {
      return this.#with(name, options?.write ? READ | WRITE : READ).openFile(name, options);
    }
    // What a guest makes is open to all, or the guest could not go on to use it.
    const file = this.#with(SELF, WRITE | SEARCH).openFile(name, options);
    try {
      this.#inner.setMode(name, 0o666);
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  list(): Listed[] {
    return this.#with(SELF, READ).list();
  }

  makeFolder(name: DiskName, mode: number): void {
    this.#with(SELF, WRITE | SEARCH).makeFolder(name, mode);
    this.#inner.setMode(name, 0o777);
  }

  makeSymlink(name: DiskName, target: Uint8Array): void {
    this.#with(SELF, WRITE | SEARCH).makeSymlink(name, target);
  }

  readSymlink(name: DiskName): Uint8Array {
    return this.#with(SELF, SEARCH).readSymlink(name);
  }

  remove(name: DiskName, kind: Kind): void {
    this.#changing(name).remove(name, kind);
  }

  rename(
    name: DiskName,
    to: Folder,
    newName: DiskName,
    how: "keep" | "replace" | "exchange",
  ): void {
    this.#changing(name).rename(name, (to as WorldOnlyFolder).#changing(newName), newName, how);
  }

  /** A Mac sets the mode of all that it copies. It is accepted, and the item stays open to all. */
  setMode(name: DiskName): void {
    this.#with(name, WRITE);
  }

  setOwner(): void {
    throw new HostError("EPERM", "chown");
  }

  setModified(name: DiskName, milliseconds: number | null): void {
    this.#with(name, WRITE).setModified(name, milliseconds);
  }

  may(name: DiskName, rights: number): boolean {
    return ((this.stat(name)?.mode ?? 0) & rights) === rights;
  }

  supportsXattr(attribute: string): boolean {
    return this.#inner.supportsXattr(attribute);
  }

  getXattr(name: DiskName, attribute: string): Uint8Array | null {
    return this.#with(name, READ).getXattr(name, attribute);
  }

  setXattr(name: DiskName, attribute: string, value: Uint8Array): void {
    this.#with(name, WRITE).setXattr(name, attribute, value);
  }

  removeXattr(name: DiskName, attribute: string): boolean {
    return this.#with(name, WRITE).removeXattr(name, attribute);
  }

  listXattrs(name: DiskName): string[] {
    return this.#with(name, READ).listXattrs(name);
  }

  space(): Space {
    return this.#inner.space();
  }

  sync(): Promise<void> {
    return this.#inner.sync();
  }

  close(): void {
    this.#inner.close();
  }
}

/** A view of `root` that gives only what is readable or writable by everyone: a guest's view. */
export function worldOnly(root: Folder): Folder {
  return new WorldOnlyFolder(root);
}
