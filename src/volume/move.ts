import { HostError, SELF } from "../host/mod.ts";
import { AfpError, Attribute, type DiskName } from "../wire/mod.ts";
import { listedChild, ownEntry } from "./children.ts";
import { companionsOf, removeOrphans } from "./companions.ts";
import { identityOf, placeOf, recall } from "./identify.ts";
import { withIntent } from "./intent.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { requireUninhibited } from "./mac_info.ts";
import { type Rename, renameAll, stepsOf } from "./renames.ts";
import { setAside } from "./sidecars.ts";

function renameWithCompanions(item: Item, to: OpenDirectory, name: DiskName): void {
  const companions = companionsOf(item);
  // Where the filesystem ignores case, the companions under the new name are the item's own.
  const respelled = to.id === item.parent.id && name.toLowerCase() === item.name.toLowerCase();
  if (companions.length === 0) {
    item.folder.rename(item.at, to.folder, name, "keep");
    if (!respelled) removeOrphans(to, name);
    return;
  }
  if (!respelled) {
    if (to.folder.stat(name)) throw new HostError("EEXIST", "rename");
    removeOrphans(to, name);
  }
  const renames: Rename[] = [
    { from: { folder: item.folder, name: item.at }, to: { folder: to.folder, name }, how: "keep" },
  ];
  for (const companion of companions) {
    const place = companion.placeFor(to, name);
    if (!respelled) setAside(item, place);
    renames.push({ from: companion, to: place, how: "keep" });
  }
  const steps = stepsOf(renames, [item.home, to]);
  withIntent(to, { steps, finishes: [] }, () => renameAll(renames));
}

/** Moves an item, with all that belongs to it, to a name that is free. It keeps its ID. */
export function moveItem(found: Item, to: OpenDirectory, name: DiskName): Item {
  if (found.isRoot) throw new AfpError("CantRename", "the root has the volume's name");
  recall(found);
  const identity = identityOf(found);
  const item = ownEntry(found);
  if (name !== item.name) requireUninhibited(item, Attribute.RenameInhibit);
  const path = item.parent.below(item.name);
  if (item.isDirectory && to.path !== SELF && `${to.path}/`.startsWith(`${path}/`)) {
    throw new AfpError("CantMove", "a folder cannot go inside itself");
  }
  renameWithCompanions(item, to, name);

  const { volume } = item;
  volume.ids.forget(item.parent.id, item.name);
  volume.catalog.moved(placeOf(item), { parent: to.id, name }, identity);
  const moved = listedChild(to, name);
  if (!moved) throw new HostError("ENOENT", "rename");
  return moved;
}
