/** A move between two filesystems inside one volume, such as two ZFS datasets. */
import { attempt } from "../host/mod.ts";
import { AfpError, Attribute, type DiskName } from "../wire/mod.ts";
import { enter, listedChild, ownEntry } from "./children.ts";
import { copyFile, copyMetadata } from "./copy.ts";
import { makeDirectory } from "./create.ts";
import { identityOf, idOf, placeOf } from "./identify.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { requireUninhibited } from "./mac_info.ts";
import { pause } from "./pause.ts";
import { removeItem } from "./remove.ts";
import { openForkBits } from "./share_modes.ts";
import { aclToCarry, giveAccess } from "./stored_acl.ts";
import { contentsOf } from "./visibility.ts";

async function moveFile(item: Item, to: OpenDirectory, name: DiskName): Promise<Item> {
  if (openForkBits(item) !== 0) throw new AfpError("FileBusy", "a fork of the file is open");
  const copy = await copyFile(item, to, name, false);
  try {
    if (copy.stat.kind === "file") await syncCopy(copy);
    const id = idOf(item);
    const { catalog } = item.volume;
    // The ID goes over first, so that the source's removal finds no ID to retire.
    catalog.moved(placeOf(item), placeOf(copy), identityOf(item));
    catalog.replaced(id, identityOf(copy));
    removeItem(item);
    return copy;
  } catch (error) {
    attempt(() => removeItem(copy));
    throw error;
  }
}

async function syncCopy({ folder, at }: Item): Promise<void> {
  const file = folder.openFile(at);
  await file.sync().finally(() => file.close());
}

async function moveFolder(item: Item, to: OpenDirectory, name: DiskName): Promise<Item> {
  const { volume } = item;
  const inside = enter(item);
  const made = makeDirectory(to, name);
  copyMetadata(item, made);
  const target = enter(made);
  for (const entry of contentsOf(inside).entries) {
    await pause();
    const child = listedChild(inside, entry.name);
    if (!child) continue;
    // What the last child opened has been released.
    for (const directory of [inside, target]) directory.sidecars = undefined;
    const mark = volume.mark;
    await moveAcross(child, target, entry.name);
    volume.release(mark);
  }
  const acl = aclToCarry(item.folder, item.at, true);
  removeItem(item);
  giveAccess(made.folder, name, item.stat.mode, acl);
  attempt(() => made.folder.setModified(name, item.stat.modified));
  return made;
}

/**
 * Each file is removed only once its copy is on disk, so a failure on the way leaves every file in one
 * place or the other. Files keep their IDs; folders get new ones.
 */
export function moveAcross(found: Item, to: OpenDirectory, name: DiskName): Promise<Item> {
  const item = ownEntry(found);
  requireUninhibited(item, Attribute.DeleteInhibit);
  return (item.isDirectory ? moveFolder : moveFile)(item, to, name);
}
