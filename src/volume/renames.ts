import { attempt, type Folder } from "../host/mod.ts";
import type { DiskName } from "../wire/mod.ts";

interface Spot {
  folder: Folder;
  name: DiskName;
}

export interface Rename {
  from: Spot;
  to: Spot;
  how: "keep" | "exchange";
}

/** Carries out every rename, or takes back those made and throws. */
export function renameAll(renames: Iterable<Rename>): void {
  const done: Rename[] = [];
  try {
    for (const rename of renames) {
      rename.from.folder.rename(rename.from.name, rename.to.folder, rename.to.name, rename.how);
      done.push(rename);
    }
  } catch (error) {
    for (const { from, to, how } of done.reverse()) {
      attempt(() => to.folder.rename(to.name, from.folder, from.name, how));
    }
    throw error;
  }
}
