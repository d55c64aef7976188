import { copyByReading, type HostFile, isHostError } from "../host/mod.ts";
import { AfpError, Reader, Writer } from "../wire/mod.ts";
import {
  buildAppleDouble,
  DOT_LAYOUT,
  type Entry,
  entryBytes,
  EntryId,
} from "./formats/apple_double.ts";
import type { Item, Sidecar } from "./item.ts";
import {
  dotName,
  dotSidecarOf,
  putCompanion,
  readPart,
  setAside,
  v2SidecarOf,
} from "./sidecars.ts";

/** The entry's length field has 32 bits. A fork that goes to the end of its file may pass it. */
const LARGEST_FORK = 0xffffffff;
/** macOS writes this many bytes, with this text at offset 16, for a file that has no fork. */
const PLACEHOLDER_SIZE = 286, PLACEHOLDER_TEXT = "This resource fork intentionally left blank";

/** Where a fork lies in its sidecar. */
export interface ForkPlace {
  sidecar: Sidecar;
  entry: Entry;
  /** Nothing lies behind the fork, so it can grow. */
  last: boolean;
  /** The fork is all that follows its offset, whatever the entry says, as Netatalk has it. */
  toEnd: boolean;
  length: number;
}

export function forkIn(sidecar: Sidecar | null): ForkPlace | null {
  const entry = sidecar?.header?.entries.get(EntryId.ResourceFork);
  if (!sidecar?.header || !entry) return null;
  const { entries, marked } = sidecar.header;
  const last = entries.values().every((other) =>
    other === entry || other.length === 0 || other.offset + other.length <= entry.offset
  );
  const toEnd = last && (marked || entries.has(EntryId.AfpInfo));
  const rest = sidecar.size - entry.offset;
  let length = toEnd ? rest : Math.min(entry.length, rest);
  if (!toEnd && length === PLACEHOLDER_SIZE) {
    const text = readPart(sidecar.folder, sidecar.name, entry.offset + 16, PLACEHOLDER_TEXT.length);
    if (String.fromCharCode(...text) === PLACEHOLDER_TEXT) length = 0;
  }
  return { sidecar, entry, last, toEnd, length };
}

/** Whether a new fork of this item goes in `.AppleDouble` rather than in a `._` file. */
export function forkGoesInV2(item: Item): boolean {
  return item.volume.metadataIn === "v2" || dotName(item.at) === null;
}

/** The sidecar that holds an item's fork: one with contents, or else the volume's usual one. */
export function findFork(item: Item): ForkPlace | null {
  if (item.stat.kind !== "file") return null;
  const [usual, other] = forkGoesInV2(item)
    ? [v2SidecarOf, dotSidecarOf]
    : [dotSidecarOf, v2SidecarOf];
  const first = forkIn(usual(item));
  if (first?.length) return first;
  const second = forkIn(other(item));
  return second?.length ? second : first;
}

export function resourceLength(item: Item): number {
  return findFork(item)?.length ?? 0;
}

/** Copies `length` bytes between files through memory. */
export function copyBytes(
  source: HostFile,
  from: number,
  target: HostFile,
  to: number,
  length: number,
): void {
  for (let done = 0, count = 1; done < length && count > 0; done += count) {
    count = copyByReading(source, from + done, target, to + done, length - done);
  }
}

/** Makes the item's `._` file, with whatever `fill` writes as its fork. */
export function makeDotFile(
  item: Item,
  finderInfo: Uint8Array | null,
  length = 0,
  fill?: (file: HostFile, offset: number) => void,
): void {
  const place = { folder: item.folder, name: dotName(item.at)! };
  const old = dotSidecarOf(item);
  const info = finderInfo ?? (old?.header && entryBytes(old.header, EntryId.FinderInfo, 32));
  if (old) setAside(item, place);
  const header = buildAppleDouble(
    DOT_LAYOUT,
    (id) => id === EntryId.FinderInfo ? info : null,
    length,
  );
  try {
    putCompanion(item, place, "keep", (file) => {
      file.write(header, 0);
      fill?.(file, header.length);
    });
  } catch (error) {
    // Another session has just made it.
    if (fill || !isHostError(error, "EEXIST")) throw error;
  }
  item.home.dotFiles = item.dotSidecar = undefined;
}

/** An open resource fork: a window on its sidecar. */
export class ResourceFork {
  readonly file: HostFile;
  /** Where the fork begins in `file`. */
  readonly offset: number;
  readonly #row: number;
  readonly #toEnd: boolean;
  /** The file holds only macOS's stand-in for a fork. */
  #placeholder: boolean;

  constructor({ sidecar, entry, last, toEnd, length }: ForkPlace, write: boolean) {
    this.file = sidecar.folder.openFile(sidecar.name, { write });
    this.offset = entry.offset;
    this.#row = entry.row;
    this.#toEnd = toEnd;
    this.#placeholder = !toEnd && length === 0 && entry.length === PLACEHOLDER_SIZE;
    if (!write || last) return;
    // The fork moves to the end of the file, where it can grow without harm to the other entries.
    try {
      copyBytes(this.file, entry.offset, this.file, sidecar.size, length);
      this.file.write(new Writer(8).u32(sidecar.size).u32(length).view(), entry.row + 4);
      this.offset = sidecar.size;
    } catch (error) {
      this.file.close();
      throw error;
    }
  }

  size(): number {
    const rest = Math.max(0, this.file.stat().size - this.offset);
    if (this.#toEnd) return rest;
    const field = new Uint8Array(4);
    this.file.read(field, this.#row + 8);
    const stated = new Reader(field).u32();
    return this.#placeholder && stated === PLACEHOLDER_SIZE ? 0 : Math.min(stated, rest);
  }

  #state(length: number): void {
    this.file.write(new Writer(4).u32(Math.min(length, LARGEST_FORK)).view(), this.#row + 8);
  }

  /** Readies the file for a change up to `end`, and returns the fork's length before it. */
  #prepare(end: number): number {
    if (end > LARGEST_FORK && !this.#toEnd) throw new AfpError("DiskFull", "this fork holds 4 GiB");
    const size = this.size();
    // What lies behind the stated length must not show up inside the fork as it grows.
    if (!this.#toEnd && end > size) this.file.truncate(this.offset + size);
    this.#placeholder = false;
    return size;
  }

  write(data: Uint8Array, offset: number): void {
    const end = offset + data.length;
    const size = this.#prepare(end);
    this.file.write(data, this.offset + offset);
    if (end > size) this.#state(end);
  }

  truncate(size: number): void {
    this.#prepare(size);
    this.file.truncate(this.offset + size);
    this.#state(size);
  }
}
