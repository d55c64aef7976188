import type { Identity, Place } from "../cnid/catalog.ts";
import { sameItem } from "../cnid/identity.ts";
import { attempt, HostError, type HostFile, SELF, type Stat } from "../host/mod.ts";
import { AfpError, Attribute, NEVER, OpenMode, toAfpDate } from "../wire/mod.ts";
import { findDirectory, findMoved, itemById } from "./by_id.ts";
import { child } from "./children.ts";
import { identityOf, idOf, placeOf } from "./identify.ts";
import type { Item } from "./item.ts";
import { forgetFutureDate, modernise, requireUninhibited, touch } from "./mac_info.ts";
import { metadataOf } from "./metadata_store.ts";
import { RangeLocks } from "./range_locks.ts";
import { findFork, forkGoesInV2, ResourceFork } from "./resource_fork.ts";
import { dropEmptyFork, makeFork } from "./resource_lifetime.ts";
import { claimMode, type ForkKind, isForkOpenElsewhere } from "./share_modes.ts";
import { dotSidecarOf, sidecarsIn, v2SidecarOf } from "./sidecars.ts";
import type { Volume } from "./volume.ts";

/** Where a fork's bytes lie: in `file`, from `offset` on. */
export interface ForkBytes {
  file: HostFile;
  offset: number;
}

/** One opening of a data or resource fork. It stays with its contents, whatever they are named. */
export class Fork {
  readonly volume: Volume;
  readonly kind: ForkKind;
  readonly mode: number;
  /** Null for a symlink, which cannot be opened and has no locks. */
  readonly locks: RangeLocks | null = null;
  /** Where the file was last found. */
  place: Place;
  path: string;
  modified = false;
  #id: number;
  readonly #identity: Identity;
  readonly #data: HostFile | null = null;
  /** A symlink's data fork: the path that it holds. */
  readonly #link: Uint8Array | null = null;
  #resource: ResourceFork | null = null;
  /** The file's stored date lay ahead when it was opened. */
  readonly #dated: boolean;

  /** Fails with DenyConflict when another opener is in the way. */
  constructor(item: Item, kind: ForkKind, mode: number) {
    const { volume, folder, at, stat } = item;
    this.volume = volume;
    this.kind = kind;
    this.mode = mode;
    if (this.writable) {
      volume.requireWritable();
      requireUninhibited(item, Attribute.WriteInhibit);
    }
    this.#id = idOf(item);
    this.#identity = identityOf(item);
    this.place = placeOf(item);
    this.path = item.absolutePath;
    this.#dated = this.writable && (metadataOf(item).modified ?? NEVER) > toAfpDate(Date.now());
    if (stat.kind === "symlink") {
      this.#link = kind === "data" ? folder.readSymlink(at) : new Uint8Array();
      return;
    }
    const data = this.#data = folder.openFile(at, { write: this.writable });
    try {
      if (!this.isOf(data.opened ?? data.stat())) throw new HostError("ENOENT", "open");
      if (!claimMode(data, kind, mode)) throw new AfpError("DenyConflict", "the fork is in use");
      this.locks = new RangeLocks(data, kind, this.writable);
      if (kind === "resource") {
        metadataOf(item);
        modernise(item);
        this.#findResource(item);
      }
    } catch (error) {
      data.close();
      throw error;
    }
  }

  get writable(): boolean {
    return (this.mode & OpenMode.Write) !== 0;
  }

  /** Whether this is a fork of that file. */
  isOf(stat: Stat): boolean {
    return stat.ino === this.#identity.ino && Math.floor(stat.born) === this.#identity.born;
  }

  /** Whether both are openings of the same fork. */
  isTwinOf(other: Fork): boolean {
    return other.volume === this.volume && other.kind === this.kind &&
      sameItem(other.#identity, this.#identity) && other.#identity.dev === this.#identity.dev;
  }

  /** The file as it is named now; null when it has been deleted or is out of reach. */
  item(): Item | null {
    const { volume, place } = this;
    const directory = findDirectory(volume, place.parent);
    let item = directory && child(directory, place.name);
    if (!item || !this.isOf(item.stat)) item = itemById(volume, this.#id);
    // After an exchange the ID belongs to the other file.
    if (item && !this.isOf(item.stat)) item = findMoved(item.parent, this.#identity, false) ?? item;
    if (item) this.follow(item);
    return item;
  }

  /** Takes note of the file's new name or ID, when `item` is this fork's file. */
  follow(item: Item): void {
    if (!this.isOf(item.stat) || item.stat.kind === "directory") return;
    if (this.place.parent === item.parent.id && this.place.name === item.name) return;
    this.place = placeOf(item);
    this.path = item.absolutePath;
    this.#id = idOf(item);
  }

  #findResource(item: Item): void {
    this.#openResource(item, false);
    if (this.#resource) return;
    if (dotSidecarOf(item)?.closed || v2SidecarOf(item)?.closed) {
      throw new HostError("EACCES", "open");
    }
    if (!this.writable) return;
    // Other programs expect the fork's file to be there while it is open for writing.
    attempt(() => this.#openResource(item, true));
    const sidecars = !this.#resource && forkGoesInV2(item) ? sidecarsIn(item.home) : null;
    if (sidecars?.may(SELF, 2) === false) {
      throw new AfpError("LockErr", "the fork can have no file");
    }
  }

  #openResource(item: Item | null, make: boolean): void {
    const place = item && (findFork(item) ?? (make ? makeFork(item) : null));
    if (place) {
      this.#resource = new ResourceFork(place, this.writable);
      this.locks!.alsoOn(this.#resource.file, this.#resource.offset);
    } else if (make) throw new AfpError("MiscErr", "the file is gone, so its fork has no place");
  }

  /** A resource fork has no file until someone writes to it, which may be another session. */
  #resourceFork(make: boolean): ResourceFork | null {
    if (!this.#resource) this.#openResource(this.item(), make);
    return this.#resource;
  }

  size(): number {
    if (this.#link) return this.#link.length;
    return this.kind === "data" ? this.#data!.stat().size : this.#resourceFork(false)?.size() ?? 0;
  }

  /** Null where the fork is no file on disk. */
  bytes(): ForkBytes | null {
    if (this.#link) return null;
    return this.kind === "data" ? { file: this.#data!, offset: 0 } : this.#resourceFork(false);
  }

  /** Fills `into` as far as the fork goes, and returns the count. */
  read(into: Uint8Array, offset: number): number {
    if (this.#link) {
      if (offset === 0 && into.length > 0 && into.length < this.#link.length) {
        throw new AfpError("ParamErr", "a part of a link's target would lead elsewhere");
      }
      const part = this.#link.subarray(offset, offset + into.length);
      into.set(part);
      return part.length;
    }
    if (this.kind === "data") return this.#data!.read(into, offset);
    const resource = this.#resourceFork(false);
    const count = resource ? Math.min(into.length, resource.size() - offset) : 0;
    return count > 0 ? resource!.file.read(into.subarray(0, count), resource!.offset + offset) : 0;
  }

  #target(): HostFile | ResourceFork {
    if (this.#link) throw new AfpError("AccessDenied", "a symlink cannot be written to");
    this.modified = true;
    return this.kind === "data" ? this.#data! : this.#resourceFork(true)!;
  }

  write(data: Uint8Array, offset: number): void {
    if (data.length > 0) this.#target().write(data, offset);
  }

  truncate(size: number): void {
    if (this.kind === "resource" && size === 0 && !this.#resourceFork(false)) return;
    this.#target().truncate(size);
  }

  /** Shows a change to the fork in its file's modification date. */
  #date(): void {
    if (!this.modified || this.kind === "data" && !this.#dated) return;
    const item = this.item();
    if (item) (this.kind === "data" ? forgetFutureDate : touch)(item);
  }

  /** Resolves once the fork, the name that leads to it, and its ID are all on disk. */
  async sync(): Promise<void> {
    if (this.#link) return;
    this.#date();
    const item = this.item();
    const sidecar = item && this.#resource && findFork(item)?.sidecar;
    const folders = new Set([item?.folder, sidecar?.folder]);
    const results = await Promise.allSettled([
      this.#data!.sync(),
      this.#resource?.file.sync(),
      this.volume.catalog.sync(),
      // A drop box may be written to but not opened, and then its entries cannot be flushed.
      ...Array.from(folders, (folder) => folder?.may(".", 4) ? folder.sync() : null),
    ]);
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  close(): void {
    try {
      attempt(() => {
        this.#date();
        if (!this.writable || this.#resource?.size() !== 0) return;
        const item = isForkOpenElsewhere(this.#data!, "resource") ? null : this.item();
        if (item) dropEmptyFork(item);
      });
    } finally {
      this.#resource?.file.close();
      this.#data?.close();
    }
  }
}
