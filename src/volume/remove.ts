import { attempt, type Folder, isHostError, TEMPORARY_PREFIX } from "../host/mod.ts";
import { AfpError, Attribute, type DiskName } from "../wire/mod.ts";
import { DEEPEST_PATH, openBelow, ownEntry } from "./children.ts";
import { companionsOf } from "./companions.ts";
import { identityOf, placeOf, recall } from "./identify.ts";
import type { Item } from "./item.ts";
import { requireUninhibited } from "./mac_info.ts";
import { isInUse } from "./share_modes.ts";
import { SIDECAR_FOLDER } from "./sidecars.ts";
import { isServerFork } from "./visibility.ts";

function removeTree(folder: Folder, name: DiskName, depth: number): void {
  const inside = depth > 0 ? folder.openFolder(name) : null;
  try {
    for (const entry of inside?.list() ?? []) removeTree(inside!, entry.name, depth - 1);
  } finally {
    inside?.close();
  }
  folder.remove(name, inside ? "directory" : "file");
}

/** Empties a folder that holds only the server's leftovers, or vetoed files that may be deleted. */
function removeLeftovers(item: Item): void {
  const inside = openBelow(item.home, item.at, 0);
  if (!inside) return;
  const { options, vetoed } = item.volume;
  const names = inside.folder.list().map((entry) => entry.name);
  const mayGo = (name: DiskName): boolean =>
    name === SIDECAR_FOLDER || name.startsWith(TEMPORARY_PREFIX) ||
    options["delete veto files"] && vetoed.has(name) || isServerFork(inside, name);
  if (!names.every(mayGo)) throw new AfpError("DirNotEmpty");
  for (const name of names) removeTree(inside.folder, name, DEEPEST_PATH);
}

/** Deletes a file or an empty folder, with all that belongs to it. */
export function removeItem(found: Item): void {
  if (found.isRoot) throw new AfpError("AccessDenied", "the root cannot be deleted");
  recall(found);
  const identity = identityOf(found);
  const item = ownEntry(found);
  const { volume, folder, at, stat } = item;
  requireUninhibited(item, Attribute.DeleteInhibit);
  if (isInUse(item)) throw new AfpError("FileBusy", "a fork of the file is open");
  const companions = companionsOf(item);
  try {
    folder.remove(at, stat.kind);
  } catch (error) {
    if (!isHostError(error, "ENOTEMPTY", "EEXIST")) throw error;
    removeLeftovers(item);
    folder.remove(at, stat.kind);
  }
  for (const companion of companions) {
    attempt(() => companion.folder.remove(companion.name, "file"));
  }
  volume.ids.forget(item.parent.id, item.name);
  volume.catalog.removed(placeOf(item), identity);
}
