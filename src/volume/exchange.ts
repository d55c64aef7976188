import { attempt, HostError } from "../host/mod.ts";
import { AfpError, type DiskName } from "../wire/mod.ts";
import { type Companion, companionsOf } from "./companions.ts";
import { parseAppleDouble } from "./formats/apple_double.ts";
import { decodeMetadata } from "./formats/metadata.ts";
import { idOf } from "./identify.ts";
import { type Finish, withIntent } from "./intent.ts";
import { Item, type OpenDirectory } from "./item.ts";
import { completeMetadata, modernise, updateMetadata } from "./mac_info.ts";
import { metadataBytes, metadataOf } from "./metadata_store.ts";
import { type Rename, renameAll, stepsOf } from "./renames.ts";
import { setAside } from "./sidecars.ts";
import { aclToCarry, type CarriedAcl, giveAccess } from "./stored_acl.ts";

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
function staying(item: Item): Finish {
  const { gid, mode } = item.stat;
  const metadata = metadataBytes(completeMetadata(item));
  return { path: item.home.path, name: item.at, id: idOf(item), gid, mode, metadata };
}

/** Gives the file now under a name what that name had before. */
export function finishExchange(item: Item, { gid, mode, metadata }: Finish): void {
  const parsed = parseAppleDouble(metadata);
  if (!parsed) return;
  const { finderInfo, created, backedUp, attributes, comment } = decodeMetadata(parsed, "xattr");
  updateMetadata(item, { finderInfo, created, backedUp, attributes, comment });
  if (item.stat.gid !== gid) attempt(() => item.folder.setOwner(item.at, -1, gid));
  if (item.stat.mode !== mode) attempt(() => item.folder.setMode(item.at, mode));
}

function restore(before: Item, finish: Finish, acls: CarriedAcl[], index: number): Item {
  const stat = before.folder.stat(before.at);
  if (!stat) throw new HostError("ENOENT", "exchange");
  const item = new Item(before.parent, before.name, stat, before.home, before.at);
  finishExchange(item, finish);
  if (acls.some(Boolean)) {
    giveAccess(item.folder, item.at, finish.mode, acls[index]);
    item.refresh();
  }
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
  const acls = pair.map((item) => aclToCarry(item.folder, item.at, false));
  const { volume } = first;
  const renames = renamesFor(first, second);
  const settle = (): void => {
    volume.catalog.exchanged(firstId, secondId);
    for (const item of pair) volume.ids.forget(item.parent.id, item.name);
  };
  const restoreBoth = (): [
    Item,
    Item,
  ] => [restore(first, kept[0], acls, 0), restore(second, kept[1], acls, 1)];

  const intent = { steps: stepsOf(renames, [first.home, second.home]), finishes: kept };
  return withIntent(first.home, intent, () => {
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
  });
}
