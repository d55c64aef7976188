/** Which names on disk a client may see. */
import { type Listed, TEMPORARY_PREFIX } from "../host/mod.ts";
import type { DiskName } from "../wire/mod.ts";
import type { OpenDirectory } from "./item.ts";
import { DOT_PREFIX, FOLDER_SIDECAR, readSidecar, SIDECAR_FOLDER } from "./sidecars.ts";
import type { Volume } from "./volume.ts";

const SERVER_NAMES: ReadonlySet<string> = new Set(
  [SIDECAR_FOLDER, ".AppleDB", ".AppleDesktop"].map((name) => name.toLowerCase()),
);

function isVetoed({ vetoed }: Volume, name: DiskName): boolean {
  return vetoed.size > 0 && vetoed.has(name);
}

/** Whether only the server may use this name. Case is ignored, as some filesystems ignore it. */
export function isServerName(volume: Volume, name: DiskName): boolean {
  if (name.charCodeAt(0) !== 0x2e) return false;
  return SERVER_NAMES.has(name.toLowerCase()) || name.startsWith(TEMPORARY_PREFIX) ||
    name === FOLDER_SIDECAR && volume.metadataIn === "v2";
}

/** Whether this is a `._` file that a server wrote, rather than a client or macOS. */
export function isServerFork(directory: OpenDirectory, name: DiskName): boolean {
  return name.startsWith(DOT_PREFIX) && !!readSidecar(directory.folder, name)?.header?.marked;
}

/** Whether a client may neither reach nor create this name. */
export function isReserved(directory: OpenDirectory, name: DiskName): boolean {
  const { volume } = directory;
  return isVetoed(volume, name) ||
    name[0] === "." && (isServerName(volume, name) || isServerFork(directory, name));
}

/** What a folder holds. */
export interface Contents {
  /** What a client is shown. */
  entries: Listed[];
  dotFiles: Set<DiskName>;
  hasSidecars: boolean;
  /** Whether a session is at work here, or has died at it. */
  hasTemporaries: boolean;
}

/** Lists a folder. A sound `._` file is left out, since its contents show on the item it serves. */
export function contentsOf(directory: OpenDirectory): Contents {
  const { volume, folder } = directory;
  const all = folder.list();
  const dotFiles = new Set<DiskName>();
  let names: Set<DiskName> | undefined;
  let hasSidecars = false, hasTemporaries = false;
  const entries = all.filter(({ name, kind }) => {
    if (name[0] !== ".") return kind !== "other" && !isVetoed(volume, name);
    if (name === SIDECAR_FOLDER) hasSidecars = true;
    if (name.startsWith(TEMPORARY_PREFIX)) hasTemporaries = true;
    const dotted = name.startsWith(DOT_PREFIX);
    if (dotted) dotFiles.add(name);
    if (kind === "other" || isVetoed(volume, name) || isServerName(volume, name)) return false;
    const header = dotted ? readSidecar(folder, name)?.header : null;
    if (!header) return true;
    names ??= new Set(all.map((entry) => entry.name));
    return !header.marked && !names.has(name.slice(DOT_PREFIX.length));
  });
  return { entries, dotFiles, hasSidecars, hasTemporaries };
}

/** Tells a directory what a listing of it showed, which spares a search for sidecars per child. */
export function useContents(directory: OpenDirectory, contents: Contents): void {
  directory.dotFiles = contents.dotFiles;
  if (!contents.hasSidecars) directory.sidecars = null;
}
