import type { Sighting } from "../cnid/catalog.ts";
import { attempt } from "../host/mod.ts";
import { knownAs } from "../volume/id_cache.ts";
import { type Item, metadataOf, updateMetadata } from "../volume/mod.ts";

/** Whether the item has metadata in the place where its volume writes it. */
function hasOwnMetadata(item: Item): boolean {
  if (metadataOf(item).finderInfo === null) return false;
  return item.volume.metadataIn === "v2"
    ? !!item.v2Sidecar?.header
    : !item.v2Sidecar?.header && !item.dotSidecar?.header;
}

/** Stores an item's ID in its metadata, if it has any, and says whether that changed it. */
export function writeHint(item: Item, sighting: Sighting, id: number): boolean {
  if (sighting.hint === id || sighting.linked || !hasOwnMetadata(item)) return false;
  item.known = knownAs(id, item.parent.id, sighting, false);
  return attempt(() => (updateMetadata(item, {}), true)) ?? false;
}
