import { attempt, type Folder } from "../host/mod.ts";
import type { DiskName } from "../wire/mod.ts";
import type { Address, Step } from "./intent.ts";
import type { OpenDirectory } from "./item.ts";
import { SIDECAR_FOLDER } from "./sidecars.ts";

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

/** The renames as the steps of an intent. All lie in these folders or in their `.AppleDouble`. */
export function stepsOf(renames: readonly Rename[], within: readonly OpenDirectory[]): Step[] {
  const address = ({ folder, name }: Spot): Address => {
    const directory = within.find((one) => one.folder === folder || one.sidecars === folder)!;
    const path = directory.folder === folder ? directory.path : directory.below(SIDECAR_FOLDER);
    return { path, name };
  };
  const step = (from: Spot, to: Spot): Step => ({
    ino: from.folder.stat(from.name)?.ino ?? 0,
    from: address(from),
    to: address(to),
  });
  return renames.flatMap(({ from, to, how }) =>
    how === "exchange" ? [step(from, to), step(to, from)] : [step(from, to)]
  );
}
