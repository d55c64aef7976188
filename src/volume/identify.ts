/** Gives items their IDs, from this session's cache where the disk confirms it, else from the catalog. */
import type { Identity, Place, Sighting } from "../cnid/catalog.ts";
import type { Folder, Stat } from "../host/mod.ts";
import { type DiskName, ROOT_ID } from "../wire/mod.ts";
import { NO_METADATA } from "./formats/metadata.ts";
import { type Known, knownAs } from "./id_cache.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { metadataOf } from "./metadata_store.ts";
import { rememberXattr } from "./remembered.ts";
import { isSettled } from "./settled.ts";
import type { Volume } from "./volume.ts";

/** Whether the inode in `stat`, which is `name` in `folder`, is surely the one that was cached. */
export function confirms(known: Known, stat: Stat, folder: Folder, name: DiskName): boolean {
  if (known.ino !== stat.ino || known.born !== Math.floor(stat.born)) return false;
  if (known.directory !== (stat.kind === "directory")) return false;
  if (known.settled) return true;
  // An inode can be freed and used again within one tick of the clock.
  const settled = isSettled(stat.born);
  if (known.generation === 0 || folder.generation(name) !== known.generation) return false;
  known.settled = settled;
  return true;
}

export function identityOf({ volume, stat, known, folder, at }: Item): Identity {
  return {
    dev: stat.dev === volume.dev ? 0 : stat.dev,
    ino: stat.ino,
    born: Math.floor(stat.born),
    generation: known?.generation ?? folder.generation(at),
    directory: stat.kind === "directory",
  };
}

export function placeOf(item: Item): Place {
  return { parent: item.parent.id, name: item.name };
}

/** What the catalog needs to know of an item to give it its ID. */
export function sight(item: Item): Sighting {
  const { stat } = item;
  const { hint } = item.isNew ? NO_METADATA : metadataOf(item);
  const { dev, ino, born, generation, directory } = identityOf(item);
  return {
    name: item.name,
    dev,
    ino,
    born,
    generation,
    directory,
    linked: item.isFollowedLink || !item.isDirectory && stat.links > 1,
    // The device is left out of the comparison, since a reboot may have renumbered it.
    hint: hint?.ino === stat.ino ? hint.id : 0,
  };
}

/** Looks the item up in the cache alone, and says whether it was there. */
export function recall(item: Item): boolean {
  if (item.known) return true;
  const known = cacheOf(item.volume).at(item.parent.id, item.name);
  if (known && confirms(known, item.stat, item.folder, item.at)) item.known = known;
  return item.known !== undefined;
}

export function cacheOf(volume: Volume): Volume["ids"] {
  volume.ids.keepTo(volume.catalog.epoch);
  return volume.ids;
}

/** The catalog works on one part of a listing while the next is looked at. */
const PART = 128;

/** What to ask the catalog about children of one folder, and what to do with its answer. */
function question(
  parent: OpenDirectory,
  items: readonly Item[],
): [Sighting[], (ids: readonly number[]) => void] {
  const settled = items.map((item) => isSettled(item.stat.born));
  const sightings = items.map(sight);
  return [sightings, (ids) => {
    const cache = cacheOf(parent.volume);
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      cache.add(item.known = knownAs(ids[index], parent.id, sightings[index], settled[index]));
      if (item.xattr !== undefined) rememberXattr(item, item.xattr);
    }
  }];
}

/** Gives IDs to children of one folder. */
export function identifyAll(parent: OpenDirectory, items: readonly Item[]): void {
  const { catalog } = parent.volume;
  let unknown = items.filter((item) => !recall(item));
  if (unknown.length === 0) return;
  for (let at = 0; unknown.length > PART && at < unknown.length; at += PART) {
    catalog.identifyLater(parent.id, ...question(parent, unknown.slice(at, at + PART)));
  }
  catalog.settle();
  unknown = unknown.filter((item) => !recall(item));
  if (unknown.length === 0) return;
  const [sightings, learn] = question(parent, unknown);
  learn(catalog.identify(parent.id, sightings));
}

/** Has the catalog give a new item its ID, without waiting for that. */
export function announce(item: Item): void {
  item.volume.catalog.identifyLater(item.parent.id, ...question(item.parent, [item]));
}

export function idOf(item: Item): number {
  if (item.isRoot) return ROOT_ID;
  if (!recall(item)) identifyAll(item.parent, [item]);
  return item.known!.id;
}
