/** The folders that hold catalogs. */
import { lchownSync } from "node:fs";
import { join } from "node:path";
import { folderProblem, isWithin, realPath } from "../config/files.ts";
import type { ServedVolume } from "../config/mod.ts";
import { granted } from "../host/granted.ts";
import { databaseIn } from "./bequeath.ts";
import { dbpathSpellings, namesIn } from "./netatalk_state.ts";
import type { Owner } from "./owner.ts";

/** Why Deno does not let this process keep files in a folder; null when it does. */
export function missingPermission(path: string): string | null {
  const flags = (["read", "write"] as const)
    .filter((name) => !granted({ name, path }))
    .map((name) => `--allow-${name}=${path}`);
  return flags.length > 0 ? `needs ${flags.join(" ")}` : null;
}

/**
 * The folder that `vol dbpath` gives a volume's catalog. It gives none inside the volume, where
 * users could change the catalog, and none that Netatalk has used, which stays as it is.
 */
export function chosenHome(volume: ServedVolume): string | null {
  const dbpath = volume.options["vol dbpath"];
  if (dbpath === "" || isWithin(realPath(dbpath), volume.path)) return null;
  if (isWithin(dbpath, volume.path)) return null;
  const home = join(realPath(dbpath), "afpd");
  if (folderProblem(home) === null) return home;
  const isNetatalks = (folder: string): boolean =>
    !!databaseIn(folder, volume) || namesIn(folder).some((name) => name.startsWith(".AppleD"));
  return dbpathSpellings(volume).some(isNetatalks) ? null : home;
}

function giveTo(owner: Owner, path: string, depth: number): void {
  const { uid, isDirectory, nlink } = Deno.lstatSync(path);
  if (uid !== owner.uid && (isDirectory || nlink === 1)) lchownSync(path, owner.uid, owner.gid);
  if (!isDirectory || depth === 0) return;
  for (const name of namesIn(path)) giveTo(owner, join(path, name), depth - 1);
}

/** Makes the folder, and hands over what `afpd dbd` or portable mode made in it as root. */
export function prepareHome(folder: string, owner?: Owner): void {
  const missing = missingPermission(folder);
  if (missing) throw new Error(missing);
  if (folderProblem(folder) !== null) {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o755 });
    Deno.chmodSync(folder, 0o700);
  }
  if (!Deno.lstatSync(folder).isDirectory) throw new Error(`${folder} is a symbolic link`);
  if (owner) giveTo(owner, folder, 2);
}
