/** A resource fork has a file only while it holds something. */
import { entryBytes, EntryId } from "./formats/apple_double.ts";
import { FINDER_INFO_SIZE } from "./formats/metadata.ts";
import type { Item } from "./item.ts";
import { updateMetadata } from "./mac_info.ts";
import { metadataOf, writeV2 } from "./metadata_store.ts";
import { findFork, forkGoesInV2, forkIn, type ForkPlace, makeDotFile } from "./resource_fork.ts";
import { dotSidecarOf, v2SidecarOf } from "./sidecars.ts";

/** Makes the file for an item's resource fork. */
export function makeFork(item: Item): ForkPlace | null {
  // A sound `._` file with no room for a fork has to stay as it is.
  if (forkGoesInV2(item) || dotSidecarOf(item)?.header) {
    updateMetadata(item, {});
    if (!forkIn(v2SidecarOf(item))) writeV2(item, metadataOf(item));
    return forkIn(v2SidecarOf(item));
  }
  makeDotFile(item, metadataOf(item).finderInfo);
  return findFork(item);
}

/** Removes a `._` file of the server's own whose fork is empty. */
export function dropEmptyFork(item: Item): void {
  const sidecar = dotSidecarOf(item);
  const header = sidecar?.header;
  if (!sidecar || !header?.marked || header.entries.size > 2 || forkIn(sidecar)?.length) return;
  if (header.entries.get(EntryId.FinderInfo)?.length !== FINDER_INFO_SIZE) return;
  // Where the attribute was lost in a copy, this file has the only Finder info.
  const onlyHere = metadataOf(item).created === null;
  if (onlyHere && entryBytes(header, EntryId.FinderInfo)?.some(Boolean)) updateMetadata(item, {});
  sidecar.folder.remove(sidecar.name, "file");
  item.dotSidecar = null;
}
