/** The one way from what a request names (a volume, a directory ID, a path) to an item. */
import { AfpError, ROOT_PARENT_ID } from "../wire/mod.ts";
import { directoryById, itemById } from "./by_id.ts";
import { enter, rootItem } from "./children.ts";
import { Item, type OpenDirectory } from "./item.ts";
import type { Volume } from "./volume.ts";
import { sameVolumeName } from "./volume_name.ts";
import { childNamed, type WireName } from "./wire_names.ts";

/** Where a path starts: a folder, or for directory ID 1 the volume, above its own root. */
export type Start = OpenDirectory | Volume;

/** The last name of a path, where nothing has it yet. */
export interface Vacancy {
  parent: OpenDirectory;
  name: WireName;
}

export function startAt(volume: Volume, id: number): Start {
  return id === ROOT_PARENT_ID ? volume : directoryById(volume, id);
}

function notFound(reason: string): AfpError {
  return new AfpError("ObjectNotFound", reason);
}

/** The item that an open directory is, as its own parent holds it. */
export function itemOf(directory: OpenDirectory): Item {
  const item = itemById(directory.volume, directory.id);
  if (!item) throw notFound("the folder is gone");
  return item;
}

function inside(at: Start | Item | Vacancy): Start {
  if (at instanceof Item && at.isDirectory) return enter(at);
  if (at instanceof Item || "parent" in at) throw notFound("a folder on the path is missing");
  return at;
}

function up(at: Start): Start {
  if (!("folder" in at)) throw notFound("the path leads above the volume");
  const item = itemOf(at);
  return item.isRoot ? at.volume : item.parent;
}

function down(at: Start, name: WireName): Item | Vacancy {
  if ("folder" in at) {
    const item = childNamed(at, name);
    if (item && name.form === "utf8") item.askedAs = name.bytes;
    return item ?? { parent: at, name };
  }
  if (sameVolumeName(at, name.form, name.bytes, at.wireName[name.form])) return rootItem(at);
  throw notFound("the path does not begin with the volume's name");
}

/** Follows a path. One NUL parts two names, and each further NUL goes up a level. */
function follow(start: Start, { bytes, form }: WireName): Start | Item | Vacancy {
  let at: Start | Item | Vacancy = start;
  for (let from = bytes[0] === 0 ? 1 : 0; from < bytes.length;) {
    const found = bytes.indexOf(0, from);
    const end = found < 0 ? bytes.length : found;
    const name = from === 0 && found < 0 ? bytes : bytes.subarray(from, end);
    at = end === from ? up(inside(at)) : down(inside(at), { bytes: name, form });
    from = end + 1;
  }
  return at;
}

/** The item at a path, or the place for one where only the last name is missing. */
export function locate(start: Start, path: WireName): Item | Vacancy {
  const at = follow(start, path);
  if ("parent" in at) return at;
  if ("folder" in at) return itemOf(at);
  throw notFound("nothing lies above the volume");
}

export function resolveItem(start: Start, path: WireName): Item {
  const found = locate(start, path);
  if (found instanceof Item) return found;
  throw notFound("nothing has this name");
}

/** The inside of the folder at a path. A file there is an ObjectTypeErr. */
export function resolveDirectory(start: Start, path: WireName): OpenDirectory {
  const at = follow(start, path);
  if (at instanceof Item && !at.isDirectory) throw new AfpError("ObjectTypeErr", "not a folder");
  const directory = inside(at);
  if ("folder" in directory) return directory;
  throw notFound("nothing lies above the volume");
}
