/** Reads an item's metadata from wherever it lies, and writes it where the volume keeps it. */
import { attempt, isHostError } from "../host/mod.ts";
import {
  buildAppleDouble,
  entryBytes,
  EntryId,
  parseAppleDouble,
  V2_LAYOUT,
  XATTR_LAYOUT,
} from "./formats/apple_double.ts";
import { decodeMetadata, encodeEntry, type Metadata, NO_METADATA } from "./formats/metadata.ts";
import type { Item } from "./item.ts";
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

function readXattr(item: Item): Uint8Array | null {
  if (item.volume.metadataIn !== "xattr") return null;
  return attempt(() => item.folder.getXattr(item.at, METADATA_XATTR)) ?? null;
}

/** An item's metadata, read without any change to the disk. Damage reads as no metadata. */
export function metadataOf(item: Item): Metadata {
  if (item.metadata) return item.metadata;
  if (item.stat.kind === "symlink") return item.metadata = NO_METADATA;
  const xattr = readXattr(item);
  const parsed = xattr && parseAppleDouble(xattr);
  if (parsed) return item.metadata = decodeMetadata(parsed, "xattr");
  const header = v2SidecarOf(item)?.header ?? dotSidecarOf(item)?.header;
  return item.metadata = header ? decodeMetadata(header, "file") : NO_METADATA;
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

/** Stores metadata whose dates are all set. */
export function writeMetadata(item: Item, metadata: Metadata): void {
  if (item.volume.metadataIn === "v2" || !writeXattr(item, metadata)) writeV2(item, metadata);
  item.metadata = metadata;
}

/**
 * Moves what `.AppleDouble` holds for an item into the attribute and a `._` file, where the volume
 * asks for that. The old file goes last, so a refusal or a crash on the way loses nothing.
 */
export function convertFromV2(item: Item, complete: (item: Item) => Metadata): void {
  const { volume, v2Sidecar: old } = item;
  const wanted = volume.metadataIn === "xattr" && volume.options["convert appledouble"];
  if (!old?.header || !wanted || volume.readOnly) return;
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
