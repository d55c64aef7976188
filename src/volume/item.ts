import { type Folder, SELF, type Stat } from "../host/mod.ts";
import { type DiskName, ROOT_PARENT_ID } from "../wire/mod.ts";
import type { AppleDouble } from "./formats/apple_double.ts";
import type { Metadata } from "./formats/metadata.ts";
import type { Known } from "./id_cache.ts";
import type { Volume } from "./volume.ts";

/** A folder that was checked and opened for the request in hand. */
export class OpenDirectory {
  readonly volume: Volume;
  readonly id: number;
  /** From the volume's root, with no symlink in it; `SELF` for the root. */
  readonly path: DiskName;
  readonly folder: Folder;
  readonly stat: Stat;
  /** Its `.AppleDouble` folder, once that has been looked for. */
  sidecars: Folder | null | undefined = undefined;
  /** Whether its children are being listed, for which their open forks are not looked for. */
  listing = false;
  /** The names in it that begin with `._`, where a listing has just told. */
  dotFiles: ReadonlySet<DiskName> | undefined = undefined;

  constructor(volume: Volume, id: number, path: DiskName, folder: Folder, stat: Stat) {
    this.volume = volume;
    this.id = id;
    this.path = path;
    this.folder = folder;
    this.stat = stat;
  }

  /** The path of one of its children from the volume's root. */
  below(name: DiskName): DiskName {
    if (name === SELF) return this.path;
    return this.path === SELF ? name : `${this.path}/${name}`;
  }

  /** The absolute path of one of its children, for events and logs. Nothing is opened by it. */
  absolute(name: DiskName): string {
    const path = this.below(name);
    return path === SELF ? this.volume.path : `${this.volume.path.replace(/\/$/, "")}/${path}`;
  }
}

/** A file beside an item that holds its metadata or its resource fork. */
export interface Sidecar {
  folder: Folder;
  name: DiskName;
  size: number;
  /** Null when the file is damaged, or is no AppleDouble at all. */
  header: AppleDouble | null;
  /** The user may not read it. */
  closed: boolean;
}

/** A file or folder, as found for the request in hand. What was read about it is kept on it. */
export class Item {
  readonly volume: Volume;
  /** Where the client sees it. The root is `SELF` in itself. */
  readonly parent: OpenDirectory;
  readonly name: DiskName;
  /** Where it really is, which differs only behind a followed symlink. */
  readonly home: OpenDirectory;
  readonly at: DiskName;
  stat: Stat;
  /** Its UTF-8 name is to be no longer than its long name, for a reply with little room. */
  brief = false;
  /** The request in hand has made it. */
  isNew = false;
  /** The UTF-8 name by which the request in hand asked for it. */
  askedAs: Uint8Array | undefined = undefined;
  known: Known | undefined = undefined;
  metadata: Metadata | undefined = undefined;
  /** What its metadata attribute held when it was found, where that has been read. */
  xattr: Metadata | null | undefined = undefined;
  dotSidecar: Sidecar | null | undefined = undefined;
  v2Sidecar: Sidecar | null | undefined = undefined;

  constructor(parent: OpenDirectory, name: DiskName, stat: Stat, home = parent, at = name) {
    this.volume = parent.volume;
    this.parent = parent;
    this.name = name;
    this.home = home;
    this.at = at;
    this.stat = stat;
  }

  /** The folder through which the item is reached, under the name `at`. */
  get folder(): Folder {
    return this.home.folder;
  }

  get isRoot(): boolean {
    return this.name === SELF;
  }

  get isDirectory(): boolean {
    return this.stat.kind === "directory";
  }

  get isFollowedLink(): boolean {
    return this.home !== this.parent;
  }

  get parentId(): number {
    return this.isRoot ? ROOT_PARENT_ID : this.parent.id;
  }

  get absolutePath(): string {
    return this.parent.absolute(this.name);
  }

  /** Looks at the item again, after a change to it. */
  refresh(): void {
    this.stat = this.folder.stat(this.at) ?? this.stat;
    this.metadata =
      this.xattr =
      this.dotSidecar =
      this.v2Sidecar =
        undefined;
  }
}
