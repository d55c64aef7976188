import { attempt, HostError } from "../host/mod.ts";
import { AfpError, type DiskName } from "../wire/mod.ts";
import type { Metadata } from "./formats/metadata.ts";
import { type Companion, companionsOf } from "./companions.ts";
import { idOf } from "./identify.ts";
import { Item, type OpenDirectory } from "./item.ts";
import { createdOf, modernise, updateMetadata } from "./mac_info.ts";
import { metadataOf } from "./metadata_store.ts";
import { type Rename, renameAll } from "./renames.ts";
import { setAside } from "./sidecars.ts";

/** The renames that give each file's contents and companions the other's name. */
function renamesFor(first: Item, second: Item): Rename[] {
  const ofFirst = companionsOf(first), ofSecond = new Set(companionsOf(second));
  const renames: Rename[] = [];
  const add = (item: Item, from: Companion, directory: OpenDirectory, name: DiskName): void => {
    const to = from.placeFor(directory, name);
    const twin = item === first
      ? ofSecond.values().find((other) => other.folder === to.folder && other.name === to.name)
      : undefined;
    if (twin) ofSecond.delete(twin);
    else setAside(item, to);
    renames.push({ from, to, how: twin ? "exchange" : "keep" });
  };
  for (const companion of ofFirst) add(first, companion, second.home, second.at);
  for (const companion of ofSecond) add(second, companion, first.home, first.at);
  const spot = (item: Item): Rename["from"] => ({ folder: item.folder, name: item.at });
  return [{ from: spot(first), to: spot(second), how: "exchange" }, ...renames];
}

/** What stays with a name. The forks, the extended attributes and the modification date move. */
function staying(item: Item): Partial<Metadata> {
  const { finderInfo, backedUp, attributes, comment } = metadataOf(item);
  return {
    finderInfo,
    created: createdOf(item),
    attributes,
    comment,
    ...backedUp === null ? {} : { backedUp },
  };
}

/** Gives the file now under an item's name what that name had before. */
function restore(before: Item, kept: Partial<Metadata>): Item {
  const stat = before.folder.stat(before.at);
  if (!stat) throw new HostError("ENOENT", "exchange");
  const item = new Item(before.parent, before.name, stat, before.home, before.at);
  updateMetadata(item, kept);
  if (stat.gid !== before.stat.gid) {
    attempt(() => item.folder.setOwner(item.at, -1, before.stat.gid));
  }
  if (stat.mode !== before.stat.mode) attempt(() => item.folder.setMode(item.at, before.stat.mode));
  return item;
}

/** Trades the contents of two files. Names, IDs, Finder info and creation dates stay in place. */
export function exchangeFiles(first: Item, second: Item): [Item, Item] {
  const pair = [first, second] as const;
  if (pair.some((item) => item.stat.kind !== "file")) throw new AfpError("ObjectTypeErr");
  const [firstId, secondId] = pair.map(idOf);
  if (first.stat.ino === second.stat.ino && first.stat.dev === second.stat.dev) {
    throw new AfpError("SameObjectErr");
  }
  for (const item of pair) {
    if (!item.folder.may(item.at, 6)) throw new HostError("EACCES", "exchange");
    metadataOf(item);
    modernise(item);
  }
  const kept = pair.map(staying);
  const { volume } = first;
  const renames = renamesFor(first, second);
  const settle = (): void => {
    volume.catalog.exchanged(firstId, secondId);
    for (const item of pair) volume.ids.forget(item.parent.id, item.name);
  };
  const restoreBoth = (): [Item, Item] => [restore(first, kept[0]), restore(second, kept[1])];

  renameAll(renames);
  let settled = false;
  try {
    settle();
    settled = true;
    return restoreBoth();
  } catch (error) {
    renameAll(renames.map(({ from, to, how }) => ({ from: to, to: from, how })));
    if (settled) {
      settle();
      attempt(restoreBoth);
    }
    throw error;
  }
}
