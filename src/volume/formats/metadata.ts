import { Reader, Writer } from "../../wire/mod.ts";
import { type AppleDouble, entryBytes, EntryId } from "./apple_double.ts";

export const FINDER_INFO_SIZE = 32;
/** A stated length of 200, the whole room, means that there is no comment. */
export const LONGEST_COMMENT = 199;

/** The ID that an item had when its metadata was written, and the inode that it was written for. */
export interface Hint {
  id: number;
  dev: number;
  ino: number;
}

/** What a Mac knows of an item and Unix does not. Null is "not stored". Dates are AFP dates. */
export interface Metadata {
  finderInfo: Uint8Array | null;
  created: number | null;
  modified: number | null;
  backedUp: number | null;
  attributes: number;
  comment: Uint8Array | null;
  hint: Hint | null;
  /** There may be more, which this user is not allowed to read. */
  unreadable?: true;
}

export const NO_METADATA: Readonly<Metadata> = {
  finderInfo: null,
  created: null,
  modified: null,
  backedUp: null,
  attributes: 0,
  comment: null,
  hint: null,
};

/** The private entries are in the byte order of the host, which is little-endian wherever Deno runs. */
function hostNumber(bytes: Uint8Array | null): number {
  if (!bytes) return 0;
  const reader = new Reader(bytes);
  return reader.u32le() + reader.u32le() * 2 ** 32;
}

function hostBytes(value: number): Uint8Array {
  return new Writer(8).u32le(value >>> 0).u32le(Math.floor(value / 2 ** 32)).view();
}

/** The attribute keeps the ID in the host's byte order; a file keeps it big-endian. */
export type Container = "xattr" | "file";

export function decodeMetadata(file: AppleDouble, container: Container): Metadata {
  const reader = (id: number, length: number): Reader | null => {
    const bytes = entryBytes(file, id, length);
    return bytes && new Reader(bytes);
  };
  const dates = reader(EntryId.Dates, 12);
  const cnid = reader(EntryId.Cnid, 4);
  const id = (container === "xattr" ? cnid?.u32le() : cnid?.u32()) ?? 0;
  const comment = entryBytes(file, EntryId.Comment);
  return {
    finderInfo: entryBytes(file, EntryId.FinderInfo, FINDER_INFO_SIZE),
    created: dates?.i32() ?? null,
    modified: dates?.i32() ?? null,
    backedUp: dates?.i32() ?? null,
    attributes: reader(EntryId.AfpInfo, 4)?.skip(2).u16() ?? 0,
    comment: comment?.length && comment.length <= LONGEST_COMMENT ? comment : null,
    hint: id === 0 ? null : {
      id,
      dev: hostNumber(entryBytes(file, EntryId.Device, 8)),
      ino: hostNumber(entryBytes(file, EntryId.Inode, 8)),
    },
  };
}

/** The contents of one entry for metadata whose dates are all set; undefined for any other entry. */
export function encodeEntry(
  metadata: Metadata,
  container: Container,
  id: number,
): Uint8Array | null | undefined {
  const { hint, modified } = metadata;
  switch (id) {
    case EntryId.FinderInfo:
      return metadata.finderInfo;
    case EntryId.Comment:
      return metadata.comment;
    case EntryId.Dates:
      return new Writer(16).u32(metadata.created!).u32(modified!).u32(metadata.backedUp!)
        .u32(modified!).view();
    case EntryId.AfpInfo:
      return new Writer(4).u32(metadata.attributes).view();
    case EntryId.Device:
      return hint && hostBytes(hint.dev);
    case EntryId.Inode:
      return hint && hostBytes(hint.ino);
    case EntryId.Cnid:
      return hint && new Writer(4)[container === "xattr" ? "u32le" : "u32"](hint.id).view();
  }
}
