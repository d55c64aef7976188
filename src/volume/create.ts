/** Making new files and folders. */
import { attempt, HostError, type HostFile, type Stat } from "../host/mod.ts";
import { AfpError, type DiskName } from "../wire/mod.ts";
import { DEEPEST_PATH } from "./children.ts";
import { removeOrphans } from "./companions.ts";
import { announce, idOf } from "./identify.ts";
import { Item, type OpenDirectory } from "./item.ts";
import { startMetadata } from "./metadata_store.ts";
import type { Vacancy } from "./resolver.ts";
import { isReserved } from "./visibility.ts";
import type { Volume } from "./volume.ts";
import { diskNameFor } from "./wire_names.ts";

const REMEMBERED = 32;

/** The name on disk for a new item, once it is known that the client may use it. */
export function newName({ parent, name }: Vacancy): DiskName {
  const diskName = diskNameFor(parent.volume, name);
  if (isReserved(parent, diskName)) {
    throw new AfpError("AccessDenied", "the name is vetoed, or is the server's own");
  }
  return diskName;
}

/** A mode that a client asks for, under the volume's `umask`, `file perm` and `directory perm`. */
export function allowedMode({ options }: Volume, directory: boolean, mode: number): number {
  return mode & ~options.umask | options[directory ? "directory perm" : "file perm"];
}

/** As in Netatalk, a new item is as open as its folder, unless that has a default ACL to decide. */
function newMode({ volume, folder, stat }: OpenDirectory, directory: boolean): number {
  const all = directory ? 0o777 : 0o666;
  let inherited = stat.mode & all | all & 0o700;
  if (inherited !== all && volume.permissions.handsDownMode(folder, stat)) inherited = all;
  return allowedMode(volume, directory, inherited);
}

/** Whether the kernel may leave bits of `newMode` out: for a umask, a default ACL, or as mkdir does. */
function needsMode({ actsAsUser, options }: Volume, directory: boolean): boolean {
  return !actsAsUser || options[directory ? "directory perm" : "file perm"] !== 0;
}

/** Finds an item that was just made, and adds what its mode lacks. */
function finish(parent: OpenDirectory, name: DiskName, stat: Stat | null): Item {
  if (!stat) throw new HostError("ENOENT", "create");
  const item = new Item(parent, name, stat);
  const { volume, isDirectory } = item;
  item.isNew = true;
  if (!needsMode(volume, isDirectory)) return item;
  const added = volume.actsAsUser
    ? allowedMode(volume, isDirectory, 0)
    : newMode(parent, isDirectory);
  if (added & ~stat.mode) {
    attempt(() => parent.folder.setMode(name, stat.mode | added));
    item.refresh();
  }
  return item;
}

/** Makes an empty file and leaves it open for writing. One that is to stay is announced at once. */
export function makeFile(
  parent: OpenDirectory,
  name: DiskName,
  staying = false,
): { item: Item; file: HostFile } {
  const { volume } = parent;
  const file = parent.folder.openFile(name, { write: true, create: newMode(parent, false) });
  try {
    const item = finish(parent, name, file.opened ?? file.stat());
    if (staying) announce(item);
    removeOrphans(parent, name);
    startMetadata(item);
    if (volume.justMade.push(item.stat.ino) > REMEMBERED) volume.justMade.shift();
    return { item, file };
  } catch (error) {
    file.close();
    attempt(() => parent.folder.remove(name, "file"));
    throw error;
  }
}

/** Makes a folder and gives it its ID. If that fails, the folder does not stay. */
export function makeDirectory(parent: OpenDirectory, name: DiskName): Item {
  if (parent.path.length >= DEEPEST_PATH && parent.path.split("/").length >= DEEPEST_PATH) {
    throw new AfpError("AccessDenied", `folders may be nested ${DEEPEST_PATH} deep`);
  }
  parent.folder.makeFolder(name, newMode(parent, true));
  try {
    const item = finish(parent, name, parent.folder.stat(name));
    announce(item);
    startMetadata(item);
    idOf(item);
    item.known!.path = parent.below(name);
    return item;
  } catch (error) {
    attempt(() => parent.folder.remove(name, "directory"));
    throw error;
  }
}
