/** From an ID to the item that has it now, whatever happened on the host meanwhile. */
import type { CatalogEntry, Identity } from "../cnid/catalog.ts";
import { sameItem } from "../cnid/identity.ts";
import { attempt, SELF } from "../host/mod.ts";
import { AfpError, FIRST_ID, ROOT_ID } from "../wire/mod.ts";
import { child, enter, listedChild, openBelow, rootDirectory, rootItem } from "./children.ts";
import { cacheOf, confirms, identityOf, idOf } from "./identify.ts";
import { type Item, OpenDirectory } from "./item.ts";
import { contentsOf } from "./visibility.ts";
import type { Volume } from "./volume.ts";

/** How many items are looked at in search of one that left its folder behind the server's back. */
const SEARCH_LIMIT = 20_000;

const isAt = (wanted: Identity, item: Item): boolean =>
  wanted.ino === item.stat.ino && sameItem(wanted, identityOf(item));

/** The names that lead from `from` to the item, looking into subfolders only as far as `depth`. */
function search(
  from: OpenDirectory,
  wanted: Identity,
  depth: number,
  budget: { left: number },
): string[] | null {
  const entries = attempt(() => contentsOf(from).entries) ?? [];
  budget.left -= entries.length + 1;
  for (const { name, kind } of entries) {
    if (wanted.directory && kind !== null && kind !== "directory") continue;
    const item = attempt(() => listedChild(from, name));
    if (item && !item.isFollowedLink && isAt(wanted, item)) return [name];
  }
  for (const { name, kind } of entries) {
    if (depth === 0 || budget.left <= 0) break;
    if (kind !== null && kind !== "directory") continue;
    const mark = from.volume.mark;
    const below = attempt(() => openBelow(from, name, 0));
    const found = below && search(below, wanted, depth - 1, budget);
    from.volume.release(mark);
    if (found) return [name, ...found];
  }
  return null;
}

/** Finds an item by its inode: in `from`, or with `deep` anywhere near the top below it. */
export function findMoved(from: OpenDirectory, wanted: Identity, deep: boolean): Item | null {
  let item: Item | null = null;
  for (const name of search(from, wanted, deep ? 32 : 0, { left: SEARCH_LIMIT }) ?? []) {
    item = child(item ? enter(item) : from, name);
    if (!item) return null;
  }
  return item;
}

function step(directory: OpenDirectory, entry: CatalogEntry): Item | null {
  const item = child(directory, entry.name);
  if (item && isAt(entry, item)) return item;
  // On some filesystems inode numbers do not last, so the catalog has the final word on the name.
  return findMoved(directory, entry, false) ?? (item && idOf(item) === entry.id ? item : null);
}

function throughCatalog(volume: Volume, id: number): Item | null {
  const chain = id >= FIRST_ID ? volume.catalog.resolve(id) : null;
  if (!chain?.length) return null;
  let item: Item | null = rootItem(volume);
  for (const entry of chain) item = item?.isDirectory ? step(enter(item), entry) : null;
  item ??= findMoved(rootDirectory(volume), chain.at(-1)!, true);
  return item && idOf(item) === id ? item : null;
}

function fromCache(volume: Volume, id: number): OpenDirectory | null {
  if (id === ROOT_ID) return rootDirectory(volume);
  const known = cacheOf(volume).folder(id);
  if (!known?.path) return null;
  const { path } = known;
  const folder = volume.hold(volume.root.openFolder(path));
  const stat = folder?.stat(SELF);
  if (!folder || !stat || !confirms(known, stat, folder, SELF)) return null;
  return new OpenDirectory(volume, id, path, folder, stat);
}

/** The file or folder with this ID; null when there is none. */
export function itemById(volume: Volume, id: number): Item | null {
  if (id === ROOT_ID) return rootItem(volume);
  const known = cacheOf(volume).folder(id);
  const parent = known && attempt(() => fromCache(volume, known.parent));
  const item = parent && attempt(() => child(parent, known.name));
  if (!item || !confirms(known, item.stat, item.folder, item.at)) return throughCatalog(volume, id);
  item.known = known;
  return item;
}

/** Opens the folder with this ID; null when there is none. */
export function findDirectory(volume: Volume, id: number): OpenDirectory | null {
  const cached = attempt(() => fromCache(volume, id));
  if (cached) return cached;
  const item = itemById(volume, id);
  return item?.isDirectory ? enter(item) : null;
}

export function directoryById(volume: Volume, id: number): OpenDirectory {
  const directory = findDirectory(volume, id);
  if (!directory) throw new AfpError("ObjectNotFound", "no folder has this ID");
  return directory;
}
