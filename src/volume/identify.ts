/** Gives items their IDs, from this session's cache where the disk confirms it, else from the catalog. */
import type { Identity, Place, Sighting } from "../cnid/catalog.ts";
import type { Folder, Stat } from "../host/mod.ts";
import { type DiskName, ROOT_ID } from "../wire/mod.ts";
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
  const { hint } = metadataOf(item);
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

/** Gives IDs to children of one folder, with at most one question to the catalog. */
export function identifyAll(parent: OpenDirectory, items: readonly Item[]): void {
  let unknown = items.filter((item) => !recall(item));
  if (unknown.length > 0 && parent.volume.catalog.settle()) {
    unknown = unknown.filter((item) => !recall(item));
  }
  if (unknown.length === 0) return;
  const settled = unknown.map((item) => isSettled(item.stat.born));
  const sightings = unknown.map(sight);
  const ids = parent.volume.catalog.identify(parent.id, sightings);
  const cache = cacheOf(parent.volume);
  for (let index = 0; index < unknown.length; index++) {
    const item = unknown[index];
    cache.add(item.known = knownAs(ids[index], parent.id, sightings[index], settled[index]));
    if (item.xattr !== undefined) rememberXattr(item, item.xattr);
  }
}

/** Has the catalog give a new item its ID, without waiting for that. */
export function announce(item: Item): void {
  const { volume, parent: { id: parent } } = item;
  const sighting = sight(item);
  volume.catalog.made(parent, sighting, (id) => {
    cacheOf(volume).add(knownAs(id, parent, sighting, false));
  });
}

export function idOf(item: Item): number {
  if (item.isRoot) return ROOT_ID;
  if (!recall(item)) identifyAll(item.parent, [item]);
  return item.known!.id;
}
