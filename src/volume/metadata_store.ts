/** Reads an item's metadata from wherever it lies, and writes it where the volume keeps it. */
import { attempt, isHostError, SELF } from "../host/mod.ts";
import { NEVER, toAfpDate } from "../wire/mod.ts";
import { markAttributes, markedAttributes } from "./attribute_marker.ts";
import {
  buildAppleDouble,
  entryBytes,
  EntryId,
  parseAppleDouble,
  V2_LAYOUT,
  XATTR_LAYOUT,
} from "./formats/apple_double.ts";
import {
  decodeMetadata,
  encodeEntry,
  FINDER_INFO_SIZE,
  type Metadata,
  NO_METADATA,
} from "./formats/metadata.ts";
import type { Item } from "./item.ts";
import { rememberedXattr, rememberXattr } from "./remembered.ts";
import { copyBytes, forkGoesInV2, forkIn, makeDotFile } from "./resource_fork.ts";
import {
  dotSidecarOf,
  ensureV2Place,
  putCompanion,
  setAside,
  SIDECAR_FOLDER,
  v2SidecarOf,
  withFile,
} from "./sidecars.ts";
import { asOwnerIfNeeded, requireMetadataAccess } from "./write_access.ts";
import { spillLargestXattr } from "./xattrs.ts";

const METADATA_XATTR = "user.org.netatalk.Metadata";
/** Where a damaged metadata attribute is kept when a sound one takes its place. */
const DAMAGED_XATTR = "user.org.afpd.DamagedMetadata";

function decodeXattr(bytes: Uint8Array | null): Metadata | null {
  const parsed = bytes && parseAppleDouble(bytes);
  return parsed && decodeMetadata(parsed, "xattr");
}

/** What the item's attribute holds: null for nothing sound, undefined when the user may not read it. */
function readXattr(item: Item): Metadata | null | undefined {
  if (item.volume.metadataIn !== "xattr") return null;
  const remembered = rememberedXattr(item);
  if (remembered !== undefined) return remembered;
  item.xattr = attempt(() => decodeXattr(item.folder.getXattr(item.at, METADATA_XATTR)));
  if (item.xattr !== undefined) rememberXattr(item, item.xattr);
  return item.xattr;
}

function unreadable(item: Item): Metadata {
  return { ...NO_METADATA, attributes: markedAttributes(item), unreadable: true };
}

function fromSidecars(item: Item): Metadata {
  const header = v2SidecarOf(item)?.header ?? dotSidecarOf(item)?.header;
  if (header) return decodeMetadata(header, "file");
  return item.v2Sidecar?.closed ? unreadable(item) : NO_METADATA;
}

/** An item's metadata, read without any change to the disk. Damage reads as no metadata. */
export function metadataOf(item: Item): Metadata {
  if (item.metadata) return item.metadata;
  if (item.stat.kind === "symlink") return item.metadata = NO_METADATA;
  const xattr = readXattr(item);
  return item.metadata = xattr === undefined ? unreadable(item) : xattr ?? fromSidecars(item);
}

/** The metadata that a change builds on. It fails where the user cannot read what would be replaced. */
export function readToChange(item: Item): Metadata {
  if (!metadataOf(item).unreadable) return item.metadata!;
  const xattr = asOwnerIfNeeded(item, () => item.folder.getXattr(item.at, METADATA_XATTR));
  return item.metadata = decodeXattr(xattr) ?? fromSidecars(item);
}

/** Metadata whose dates are all set, as the attribute holds it. */
export function metadataBytes(metadata: Metadata): Uint8Array {
  return buildAppleDouble(XATTR_LAYOUT, (id) => encodeEntry(metadata, "xattr", id));
}

/** False when this item's filesystem takes no attributes. */
function writeXattr(item: Item, metadata: Metadata): boolean {
  const { folder, at } = item;
  const bytes = metadataBytes(metadata);
  for (;;) {
    try {
      asOwnerIfNeeded(item, () => {
        const old = folder.getXattr(at, METADATA_XATTR);
        if (old?.length && !parseAppleDouble(old)) {
          folder.setXattr(at, DAMAGED_XATTR, old);
          item.volume.log.write("warn", "damaged metadata was set aside", {
            path: item.absolutePath,
            keptAs: DAMAGED_XATTR,
          });
        }
        folder.setXattr(at, METADATA_XATTR, bytes);
      });
      return true;
    } catch (error) {
      if (isHostError(error, "ENOTSUP")) return false;
      // All attributes of an item may share one block, and this one must have its place there.
      if (!isHostError(error, "ENOSPC") || !spillLargestXattr(item)) throw error;
    }
  }
}

/** Writes the item's file in `.AppleDouble`, keeping its fork and the entries that we do not use. */
export function writeV2(item: Item, metadata: Metadata): void {
  requireMetadataAccess(item);
  const old = v2SidecarOf(item);
  const fork = forkIn(old);
  const header = buildAppleDouble(V2_LAYOUT, (id) => {
    const ours = encodeEntry(metadata, "file", id);
    if (ours !== undefined || id === EntryId.ResourceFork) return ours;
    return old?.header && entryBytes(old.header, id);
  }, fork?.length);

  if (old && fork?.toEnd && fork.entry.offset === header.length) {
    // One write within the first page is all or nothing.
    withFile(old.folder, old.name, true, (file) => file.write(header, 0));
  } else {
    const place = ensureV2Place(item);
    if (old && !old.header) setAside(item, place);
    putCompanion(item, place, "replace", (file) => {
      file.write(header, 0);
      if (!old || !fork?.length) return;
      withFile(old.folder, old.name, false, (source) => {
        copyBytes(source, fork.entry.offset, file, header.length, fork.length);
      });
    });
  }
  item.v2Sidecar = undefined;
}

let blank: { date: number; metadata: Metadata; bytes: Uint8Array } | undefined;

/**
 * Gives a new item the record that Netatalk would: its creation date and blank Finder info. It has no
 * ID in it, so all those of one second are alike, and the filesystem can keep them in one block.
 */
export function startMetadata(item: Item): void {
  const { volume, folder, at, stat } = item;
  const date = toAfpDate(stat.modified);
  if (blank?.date !== date) {
    const finderInfo = new Uint8Array(FINDER_INFO_SIZE);
    const metadata = { ...NO_METADATA, finderInfo, created: date, modified: date, backedUp: NEVER };
    blank = { date, metadata, bytes: metadataBytes(metadata) };
  }
  const { metadata, bytes } = blank;
  // Blank Finder info would make a dot file visible.
  if (volume.options["invisible dots"] && at[0] === ".") return;
  attempt(() => {
    if (volume.metadataIn === "xattr") folder.setXattr(at, METADATA_XATTR, bytes);
    else if (volume.options.appledouble === "v2") writeV2(item, metadata);
    else return;
    item.metadata = metadata;
  });
}

/** Stores metadata whose dates are all set. */
export function writeMetadata(item: Item, metadata: Metadata): void {
  if (item.volume.metadataIn === "v2" || !writeXattr(item, metadata)) writeV2(item, metadata);
  if (metadata.attributes || item.metadata?.attributes) {
    attempt(() => asOwnerIfNeeded(item, () => markAttributes(item, metadata.attributes)));
  }
  item.metadata = metadata;
  item.xattr = undefined;
}

/**
 * Moves what `.AppleDouble` holds for an item into the attribute and a `._` file, where the volume
 * asks for that. The old file goes last, so a refusal or a crash on the way loses nothing.
 */
export function convertFromV2(item: Item, complete: (item: Item) => Metadata): void {
  const { volume, v2Sidecar: old } = item;
  const wanted = volume.metadataIn === "xattr" && volume.options["convert appledouble"];
  if (!old?.header || !wanted || volume.readOnly || !old.folder.may(SELF, 3)) return;
  const fork = forkIn(old);
  if (fork?.length && (forkGoesInV2(item) || dotSidecarOf(item))) return;
  attempt(() => {
    const metadata = complete(item);
    if (fork?.length) {
      withFile(old.folder, old.name, false, (source) => {
        makeDotFile(item, metadata.finderInfo, fork.length, (file, offset) => {
          copyBytes(source, fork.entry.offset, file, offset, fork.length);
        });
      });
    }
    if (!writeXattr(item, metadata)) return;
    old.folder.remove(old.name, "file");
    item.v2Sidecar = null;
    // The folder goes with the last file in it.
    const holder = item.isDirectory ? volume.hold(item.folder.openFolder(item.at)) : item.folder;
    holder?.remove(SIDECAR_FOLDER, "directory");
    if (holder === item.folder) item.home.sidecars = null;
  });
}
