import type { DiskName } from "../wire/mod.ts";

/** What tells one item on disk from every other, including a later one on the same inode. */
export interface Identity {
  /** 0 on the filesystem of the volume's root; otherwise a device number, which a reboot may change. */
  dev: number;
  ino: number;
  /** The birth time in whole Unix milliseconds; 0 when unknown. */
  born: number;
  /** The inode's generation; 0 when unknown. Compare it only where both sides know it. */
  generation: number;
  directory: boolean;
}

/** A name in a folder. */
export interface Place {
  parent: number;
  name: DiskName;
}

/** An item as a session has just seen it in a folder. */
export interface Sighting extends Identity {
  name: DiskName;
  /** A file with several hard links: each name has its own ID, so a new name is not a rename. */
  linked: boolean;
  /** The ID in the item's metadata, where that was written for this very inode; otherwise 0. */
  hint: number;
}

export interface CatalogEntry extends Identity, Place {
  id: number;
}

/** A name search. `text` is compared without regard to case, accents or normal form. */
export interface NameQuery {
  text: string;
  /** Only entries with a greater ID. */
  after: number;
  limit: number;
}

/** Creators and file types are four-character codes read as unsigned 32-bit numbers. */
export interface Icon {
  creator: number;
  fileType: number;
  iconType: number;
  tag: number;
  bitmap: Uint8Array;
}

/** An application that opens a creator's documents. */
export interface Application {
  creator: number;
  id: number;
  tag: number;
}

/**
 * One volume's IDs and desktop database. An ID is at least 17 and never names a second item.
 * A call that fails throws and changes nothing.
 */
export interface Catalog {
  /** Changes whenever IDs that callers have cached may no longer be right. */
  readonly epoch: number;
  /** The ID of each item of a folder, following renames and giving new items new IDs. */
  identify(parent: number, sightings: readonly Sighting[]): number[];
  /** `identify` for up to 1,024 items, which need not wait: `known` gets the IDs later, or never. */
  identifyLater(
    parent: number,
    items: readonly Sighting[],
    known: (ids: readonly number[]) => void,
  ): void;
  /** Waits for the IDs that `identifyLater` still owes. */
  settle(): void;
  /** The entries from a child of the root down to `id`; null when it is unknown or cut off. */
  resolve(id: number): CatalogEntry[] | null;
  /** Reports a rename. It need not wait, and does nothing unless this item was known at `from`. */
  moved(from: Place, to: Place, identity: Identity): void;
  /** Reports a deletion. It need not wait, and does nothing unless this item was known there. */
  removed(place: Place, identity: Identity): void;
  /** Two files traded contents: each ID keeps its place and takes the other's identity. */
  exchanged(first: number, second: number): void;
  /** The ID stays with an item that was made anew on another inode, such as a file turned symlink. */
  replaced(id: number, identity: Identity): void;
  /** Entries whose name contains the text, by rising ID. They may be stale: check each on disk. */
  search(query: NameQuery): CatalogEntry[];
  /** Resolves once every change so far is on disk. */
  sync(): Promise<void>;
  /** Adds an icon, or replaces the one with the same creator, file type and icon type. */
  putIcon(icon: Icon): void;
  /** A creator's icons, oldest first. */
  icons(creator: number): Icon[];
  putApplication(application: Application): void;
  /** False when it was not there. */
  removeApplication(creator: number, id: number): boolean;
  /** A creator's applications, the last added first. */
  applications(creator: number): Application[];
  close(): void;
}
