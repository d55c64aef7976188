/** Making new files, folders and symlinks. */
import { attempt, HostError, type HostFile, isHostError, temporaryName } from "../host/mod.ts";
import { AfpError, type DiskName } from "../wire/mod.ts";
import { DEEPEST_PATH } from "./children.ts";
import { removeOrphans } from "./companions.ts";
import { cacheOf, identityOf, idOf } from "./identify.ts";
import { Item, type OpenDirectory } from "./item.ts";
import type { Vacancy } from "./resolver.ts";
import { readPart } from "./sidecars.ts";
import { isReserved } from "./visibility.ts";
import type { Volume } from "./volume.ts";
import { diskNameFor } from "./wire_names.ts";

/** What is taken from new items where the volume sets no `umask`. */
const USUAL_UMASK = 0o022;
const REMEMBERED = 32;
const LONGEST_LINK = 4095;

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

/** Finds an item that was just made, and gives it the mode that the volume asks for. */
function finish(parent: OpenDirectory, name: DiskName, directory: boolean): Item {
  const { volume, folder } = parent;
  const stat = folder.stat(name);
  if (!stat) throw new HostError("ENOENT", "create");
  const item = new Item(parent, name, stat);
  const { umask, "file perm": filePerm, "directory perm": directoryPerm } = volume.options;
  if (umask !== 0 || (directory ? directoryPerm : filePerm) !== 0) {
    const full = directory ? stat.mode & 0o7000 | 0o777 : 0o666;
    const mode = allowedMode(volume, directory, umask ? full : full & ~USUAL_UMASK | stat.mode);
    if (mode !== stat.mode) attempt(() => folder.setMode(name, mode));
    item.refresh();
  }
  return item;
}

/** Makes an empty file and leaves it open for writing. */
export function makeFile(parent: OpenDirectory, name: DiskName): { item: Item; file: HostFile } {
  const { volume } = parent;
  const file = parent.folder.openFile(name, { write: true, create: 0o666 & ~volume.options.umask });
  try {
    removeOrphans(parent, name);
    const item = finish(parent, name, false);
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
  parent.folder.makeFolder(name, 0o777 & ~parent.volume.options.umask);
  try {
    const item = finish(parent, name, true);
    idOf(item);
    item.known!.path = parent.below(name);
    return item;
  } catch (error) {
    attempt(() => parent.folder.remove(name, "directory"));
    throw error;
  }
}

/**
 * A Mac makes a symlink by writing its target into a file and then setting a special type. This
 * turns such a file into the link, under the same ID. Null where the host has no symlinks for us.
 */
export function turnIntoSymlink(item: Item): Item | null {
  const { volume, folder, at, stat } = item;
  if (stat.size === 0 || stat.size > LONGEST_LINK || item.isFollowedLink) return null;
  const target = readPart(folder, at, 0, stat.size);
  if (target.includes(0)) return null;
  if (!folder.may(at, 2)) throw new HostError("EACCES", "symlink");
  const id = idOf(item);
  const temporary = temporaryName();
  try {
    folder.makeSymlink(temporary, target);
  } catch (error) {
    if (isHostError(error, "EPERM", "EACCES", "ENOTSUP")) return null;
    throw error;
  }
  try {
    folder.rename(temporary, folder, at, "replace");
  } catch (error) {
    attempt(() => folder.remove(temporary, "symlink"));
    throw error;
  }
  removeOrphans(item.parent, at);
  const link = new Item(item.parent, at, folder.stat(at) ?? stat);
  cacheOf(volume).forget(item.parent.id, at);
  volume.catalog.replaced(id, identityOf(link));
  return link;
}
