import { HostError, SELF } from "../host/mod.ts";
import { AfpError, Attribute, type DiskName } from "../wire/mod.ts";
import { listedChild, ownEntry } from "./children.ts";
import { companionsOf, removeOrphans } from "./companions.ts";
import { identityOf, placeOf, recall } from "./identify.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { requireUninhibited } from "./mac_info.ts";
import { type Rename, renameAll } from "./renames.ts";
import { setAside } from "./sidecars.ts";

function* renamesFor(item: Item, to: OpenDirectory, name: DiskName): Generator<Rename> {
  const companions = companionsOf(item);
  const respelled = to.id === item.parent.id && name.toLowerCase() === item.name.toLowerCase();
  yield {
    from: { folder: item.folder, name: item.at },
    to: { folder: to.folder, name },
    how: "keep",
  };
  // Where the filesystem ignores case, the companions under the new name are the item's own.
  if (!respelled) removeOrphans(to, name);
  for (const companion of companions) {
    const place = companion.placeFor(to, name);
    if (!respelled) setAside(item, place);
    yield { from: companion, to: place, how: "keep" };
  }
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
  renameAll(renamesFor(item, to, name));

  const { volume } = item;
  volume.ids.forget(item.parent.id, item.name);
  volume.catalog.moved(placeOf(item), { parent: to.id, name }, identity);
  const moved = listedChild(to, name);
  if (!moved) throw new HostError("ENOENT", "rename");
  return moved;
}
