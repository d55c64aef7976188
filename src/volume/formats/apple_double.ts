import { MalformedError, Reader, Writer } from "../../wire/mod.ts";

const MAGIC = 0x00051607;
const VERSIONS = [0x00010000, 0x00020000];
const TABLE_START = 26, ENTRY_SIZE = 12, MOST_ENTRIES = 32;
const NETATALK_FILLER = "Netatalk        ";

export const EntryId = {
  ResourceFork: 2,
  Name: 3,
  Comment: 4,
  Dates: 8,
  FinderInfo: 9,
  ProDos: 11,
  ShortName: 13,
  AfpInfo: 14,
  ParentId: 15,
  Device: 0x80444556,
  Inode: 0x80494e4f,
  Stamp: 0x8053594e,
  Cnid: 0x8053567e,
} as const;

export interface Entry {
  offset: number;
  length: number;
  /** Where this entry's row stands in the table: its ID, then its offset, then its length. */
  row: number;
}

/** The start of an AppleDouble file, or a whole metadata attribute. */
export interface AppleDouble {
  bytes: Uint8Array;
  entries: ReadonlyMap<number, Entry>;
  /** Whether it bears the mark of the `._` files that Netatalk and afpd write. */
  marked: boolean;
}

/**
 * Parses the header of an AppleDouble of `size` bytes that begins with `bytes`. Null when it is not
 * one, or is damaged.
 */
export function parseAppleDouble(bytes: Uint8Array, size = bytes.length): AppleDouble | null {
  try {
    const reader = new Reader(bytes);
    if (reader.u32() !== MAGIC || !VERSIONS.includes(reader.u32())) return null;
    let marked = true;
    for (let at = 0; at < 16; at++) {
      if (reader.u8() !== NETATALK_FILLER.charCodeAt(at)) marked = false;
    }
    const count = reader.u16();
    if (count > MOST_ENTRIES) return null;
    const entries = new Map<number, Entry>();
    for (let index = 0; index < count; index++) {
      const row = reader.position;
      const id = reader.u32(), offset = reader.u32(), length = reader.u32();
      if (offset === 0 && length === 0) continue;
      // A fork's stated length may lag behind the file, or be ahead of it.
      const end = id === EntryId.ResourceFork ? offset : offset + length;
      if (offset < TABLE_START + count * ENTRY_SIZE || end > size) return null;
      entries.set(id, { offset, length, row });
    }
    return { bytes, entries, marked };
  } catch (error) {
    if (error instanceof MalformedError) return null;
    throw error;
  }
}

/** An entry's first `length` bytes, or all of it; null when it is absent or too short. */
export function entryBytes(file: AppleDouble, id: number, length?: number): Uint8Array | null {
  const entry = file.entries.get(id);
  if (!entry) return null;
  length ??= entry.length;
  if (entry.length < length || entry.offset + length > file.bytes.length) return null;
  return file.bytes.subarray(entry.offset, entry.offset + length);
}

/** A fixed arrangement of entries: each one's ID, offset and room, in the order of the table. */
export interface Layout {
  size: number;
  filler: string;
  entries: readonly (readonly [id: number, offset: number, room: number])[];
}

/** The attribute `org.netatalk.Metadata`. Netatalk deletes one that differs from this. */
export const XATTR_LAYOUT: Layout = {
  size: 402,
  filler: "",
  entries: [
    [EntryId.Comment, 154, 200],
    [EntryId.Dates, 354, 16],
    [EntryId.FinderInfo, 122, 32],
    [EntryId.AfpInfo, 370, 4],
    [EntryId.Device, 374, 8],
    [EntryId.Inode, 382, 8],
    [EntryId.Stamp, 390, 8],
    [EntryId.Cnid, 398, 4],
  ],
};

/** A file in `.AppleDouble`. */
export const V2_LAYOUT: Layout = {
  size: 741,
  filler: "",
  entries: [
    [EntryId.ResourceFork, 741, 0],
    [EntryId.Name, 182, 255],
    [EntryId.Comment, 437, 200],
    [EntryId.Dates, 637, 16],
    [EntryId.FinderInfo, 653, 32],
    [EntryId.ProDos, 705, 8],
    [EntryId.ShortName, 693, 12],
    [EntryId.AfpInfo, 689, 4],
    [EntryId.ParentId, 685, 4],
    [EntryId.Device, 713, 8],
    [EntryId.Inode, 721, 8],
    [EntryId.Stamp, 729, 8],
    [EntryId.Cnid, 737, 4],
  ],
};

/** A `._` file that holds a resource fork. */
export const DOT_LAYOUT: Layout = {
  size: 82,
  filler: NETATALK_FILLER,
  entries: [[EntryId.FinderInfo, 50, 32], [EntryId.ResourceFork, 82, 0]],
};

/** Entries whose length is that of their contents. The rest always fill their room. */
const VARIABLE: readonly number[] = [EntryId.Name, EntryId.Comment, EntryId.ShortName];

/** Writes everything in front of the resource fork. An entry with no contents is left as zeros. */
export function buildAppleDouble(
  layout: Layout,
  contents: (id: number) => Uint8Array | null | undefined,
  forkLength = 0,
): Uint8Array {
  const writer = new Writer(layout.size).u32(MAGIC).u32(VERSIONS[1]);
  for (let at = 0; at < 16; at++) writer.u8(layout.filler.charCodeAt(at) || 0);
  writer.u16(layout.entries.length);
  const values = layout.entries.map(([id, offset, room]) => {
    const value = contents(id)?.subarray(0, room);
    const length = VARIABLE.includes(id) ? value?.length ?? 0 : room;
    writer.u32(id).u32(offset).u32(id === EntryId.ResourceFork ? forkLength : length);
    return value;
  });
  const bytes = writer.zeros(layout.size - writer.length).view();
  values.forEach((value, index) => value && bytes.set(value, layout.entries[index][1]));
  return bytes;
}
