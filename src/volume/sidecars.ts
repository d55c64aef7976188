/** Finding, making and setting aside the AppleDouble files that stand beside an item. */
import {
  attempt,
  type Folder,
  HostError,
  type HostFile,
  isHostError,
  SELF,
  type Stat,
  temporaryName,
} from "../host/mod.ts";
import { type DiskName, diskNameBytes, smallBytes } from "../wire/mod.ts";
import { parseAppleDouble } from "./formats/apple_double.ts";
import type { Item, OpenDirectory, Sidecar } from "./item.ts";
import { knownAlone, knownBare, rememberAlone, rememberBare } from "./remembered.ts";
import { aclToCarry, giveAccess } from "./stored_acl.ts";

export const SIDECAR_FOLDER = ".AppleDouble";
/** The name in a folder's own `.AppleDouble` under which that folder's metadata is kept. */
export const FOLDER_SIDECAR = ".Parent";
export const DOT_PREFIX = "._";

export const LONGEST_NAME = 255;
/** Enough for every table, and for all that Netatalk keeps in front of a fork. */
const HEADER_BYTES = 1024;

/** Opens a file for the length of one call. */
export function withFile<T>(
  folder: Folder,
  name: DiskName,
  write: boolean,
  action: (file: HostFile) => T,
): T {
  const file = folder.openFile(name, { write });
  try {
    return action(file);
  } finally {
    file.close();
  }
}

/** Up to `length` bytes of a file. */
export function readPart(
  folder: Folder,
  name: DiskName,
  offset: number,
  length: number,
): Uint8Array {
  const bytes = smallBytes(length);
  return bytes.subarray(0, withFile(folder, name, false, (file) => file.read(bytes, offset)));
}

/** Null when nothing has that name. What cannot be read counts as damaged. */
export function readSidecar(folder: Folder, name: DiskName): Sidecar | null {
  const stat = attempt(() => folder.probe(name));
  if (!stat) return null;
  const { size } = stat;
  const bytes = stat.kind === "file"
    ? attempt(() => readPart(folder, name, 0, Math.min(size, HEADER_BYTES)))
    : undefined;
  const header = bytes ? parseAppleDouble(bytes, size) : null;
  return { folder, name, size, header, closed: stat.kind === "file" && !bytes };
}

/** The name of an item's `._` file; null when it can have none. */
export function dotName(name: DiskName): DiskName | null {
  const dotted = DOT_PREFIX + name;
  const fits = dotted.length <= LONGEST_NAME / 3 || diskNameBytes(dotted).length <= LONGEST_NAME;
  return name !== SELF && fits ? dotted : null;
}

export function dotSidecarOf(item: Item): Sidecar | null {
  if (item.dotSidecar !== undefined) return item.dotSidecar;
  const { dotFiles } = item.home;
  const name = dotFiles?.size === 0 || knownAlone(item) ? null : dotName(item.at);
  if (name === null || dotFiles?.has(name) === false) return item.dotSidecar = null;
  item.dotSidecar = readSidecar(item.folder, name);
  rememberAlone(item, item.dotSidecar === null);
  return item.dotSidecar;
}

/** The `.AppleDouble` folder in a directory; null when it has none. */
export function sidecarsIn(directory: OpenDirectory): Folder | null {
  if (directory.sidecars !== undefined) return directory.sidecars;
  if (knownBare(directory)) return directory.sidecars = null;
  const { volume, folder } = directory;
  const found = attempt(() => folder.probe(SIDECAR_FOLDER));
  if (found === null) rememberBare(directory);
  const opened = found && attempt(() => folder.openFolder(SIDECAR_FOLDER));
  return directory.sidecars = volume.hold(opened ?? null);
}

/** Gives a new companion the access of what it belongs to, so that it serves the same people. */
function matchAccess(
  folder: Folder,
  name: DiskName,
  model: { folder: Folder; at: DiskName; stat: Stat },
  mode: number,
): void {
  attempt(() => {
    if (folder.stat(name)?.gid !== model.stat.gid) folder.setOwner(name, -1, model.stat.gid);
  });
  giveAccess(folder, name, mode, aclToCarry(model.folder, model.at, name === SIDECAR_FOLDER));
}

/** The mode of an item's companion files. Its owner may always use them. */
export function companionMode(stat: Stat): number {
  return stat.kind === "symlink" ? 0o644 : stat.mode & 0o666 | 0o600;
}

function makeSidecarFolder(item: Item | null, folder: Folder): Folder {
  const stat = folder.stat(SELF)!;
  try {
    folder.makeFolder(SIDECAR_FOLDER, 0o700);
    matchAccess(folder, SIDECAR_FOLDER, { folder, at: SELF, stat }, stat.mode | 0o700);
    // Metadata is no change to what the folder holds.
    if (item) attempt(() => folder.setModified(SELF, stat.modified));
  } catch (error) {
    if (!isHostError(error, "EEXIST")) throw error;
  }
  const opened = folder.openFolder(SIDECAR_FOLDER);
  if (!opened) throw new HostError("EACCES", `open ${SIDECAR_FOLDER}`);
  return opened;
}

export function ensureSidecarsIn(directory: OpenDirectory): Folder {
  return sidecarsIn(directory) ??
    (directory.sidecars = directory.volume.hold(makeSidecarFolder(null, directory.folder)));
}

/** A name in some `.AppleDouble` folder. */
export interface V2Place {
  folder: Folder;
  name: DiskName;
}

/** Where an item's v2 files lie: a file's beside it, a folder's inside it. Null when nowhere yet. */
export function v2Place(item: Item): V2Place | null {
  if (!item.isDirectory) {
    const folder = sidecarsIn(item.home);
    return folder && { folder, name: item.at };
  }
  const path = item.at === SELF ? SIDECAR_FOLDER : `${item.at}/${SIDECAR_FOLDER}`;
  const folder = item.volume.hold(attempt(() => item.folder.openFolder(path)) ?? null);
  return folder && { folder, name: FOLDER_SIDECAR };
}

export function ensureV2Place(item: Item): V2Place {
  if (!item.isDirectory) return { folder: ensureSidecarsIn(item.home), name: item.at };
  const found = v2Place(item);
  if (found) return found;
  const inside = item.volume.hold(item.folder.openFolder(item.at));
  if (!inside) throw new HostError("ENOENT", "open");
  return { folder: item.volume.hold(makeSidecarFolder(item, inside)), name: FOLDER_SIDECAR };
}

export function v2SidecarOf(item: Item): Sidecar | null {
  if (item.v2Sidecar !== undefined) return item.v2Sidecar;
  const { volume } = item;
  // A folder's sidecar has its own handle, of which a long listing must not gather thousands.
  const mark = item.isDirectory ? volume.mark : Infinity;
  const place = v2Place(item);
  item.v2Sidecar = place && readSidecar(place.folder, place.name);
  if (!item.v2Sidecar) volume.release(mark);
  return item.v2Sidecar;
}

/** Makes a companion file of `item` whole, and only then gives it its name. */
export function putCompanion(
  item: Item,
  { folder, name }: V2Place,
  how: "keep" | "replace",
  fill: (file: HostFile) => void,
): void {
  rememberAlone(item, false);
  const temporary = temporaryName();
  const file = folder.openFile(temporary, { write: true, create: 0o600 });
  try {
    fill(file);
    matchAccess(folder, temporary, item, companionMode(item.stat));
    folder.rename(temporary, folder, name, how);
  } catch (error) {
    attempt(() => folder.remove(temporary, "file"));
    throw error;
  } finally {
    file.close();
  }
}

/** Moves a damaged companion out of the way of a new one. Nothing that it holds is lost. */
export function setAside(item: Item, { folder, name }: V2Place): void {
  const stat = folder.stat(name);
  if (!stat) return;
  if (stat.kind === "file" && stat.size === 0) return folder.remove(name, "file");
  // A file that is closed to this user may be in perfect order.
  if (stat.kind === "file") withFile(folder, name, false, () => {});
  const stem = name.length > 60 ? `${name.slice(0, 60)}-${stat.ino}` : name;
  const aside = folder.stat(`${stem}.damaged`)
    ? `${stem}.${Date.now()}.damaged`
    : `${stem}.damaged`;
  folder.rename(name, folder, aside, "keep");
  item.volume.log.write("warn", "damaged metadata was set aside", {
    path: item.absolutePath,
    keptAs: aside,
  });
}
