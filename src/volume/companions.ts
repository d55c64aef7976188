/** The files that belong to an item and go wherever it goes. */
import { attempt, type Folder } from "../host/mod.ts";
import { AfpError, type DiskName } from "../wire/mod.ts";
import type { Item, OpenDirectory } from "./item.ts";
import {
  dotName,
  dotSidecarOf,
  ensureSidecarsIn,
  readSidecar,
  sidecarsIn,
  type V2Place,
} from "./sidecars.ts";
import { companionName, xattrFileSuffixes } from "./xattr_files.ts";

export interface Companion {
  folder: Folder;
  name: DiskName;
  /** Where it belongs when its item is `name` in `directory`. This may make `.AppleDouble`. */
  placeFor(directory: OpenDirectory, name: DiskName): V2Place;
}

function inSidecarFolder(directory: OpenDirectory, name: DiskName): Companion[] {
  const folder = sidecarsIn(directory);
  if (!folder) return [];
  const suffixes = attempt(() => [
    ...folder.stat(name) ? [""] : [],
    ...xattrFileSuffixes({ folder, name }),
  ]) ?? [];
  return suffixes.filter((suffix) => folder.stat(companionName(name, suffix))).map((suffix) => ({
    folder,
    name: companionName(name, suffix),
    placeFor: (to, newName) => ({
      folder: ensureSidecarsIn(to),
      name: companionName(newName, suffix),
    }),
  }));
}

function dotPlace(directory: OpenDirectory, name: DiskName): V2Place {
  const dotted = dotName(name);
  if (!dotted) throw new AfpError("ParamErr", "the name leaves no room for its `._` file");
  return { folder: directory.folder, name: dotted };
}

/** An item's companions. A folder's own `.AppleDouble` lies inside it, and is not among them. */
export function companionsOf(item: Item): Companion[] {
  if (item.isRoot) return [];
  const dot = dotSidecarOf(item);
  const found = item.isDirectory ? [] : inSidecarFolder(item.home, item.at);
  if (dot?.header) found.push({ folder: dot.folder, name: dot.name, placeFor: dotPlace });
  return found;
}

/** Removes what the server kept for an earlier item of this name that the host has taken away. */
export function removeOrphans(directory: OpenDirectory, name: DiskName): void {
  const orphans: V2Place[] = inSidecarFolder(directory, name);
  const dotted = dotName(name);
  const dot = dotted === null ? null : readSidecar(directory.folder, dotted);
  if (dot?.header?.marked) orphans.push(dot);
  for (const orphan of orphans) attempt(() => orphan.folder.remove(orphan.name, "file"));
}
