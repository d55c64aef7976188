/** A volume's items as Spotlight sees them: by path, by ID, and as attributes. */
import { decompose } from "../charset/mod.ts";
import { attempt, SELF } from "../host/mod.ts";
import {
  childNamed,
  enter,
  type Item,
  itemById,
  type OpenDirectory,
  rootItem,
  type Volume,
  wireNameOf,
} from "../volume/mod.ts";
import { AfpError, Result } from "../wire/mod.ts";
import { ATTRIBUTES, type Subject } from "./attributes.ts";
import type { Value } from "./value.ts";

const READ_AND_SEARCH = 5;

/** Runs `find`, and gives null where the item is gone or closed to the user. */
function reachable(find: () => Item | null): Item | null {
  try {
    return attempt(find) ?? null;
  } catch (error) {
    if (error instanceof AfpError && error.code !== Result.MiscErr) return null;
    throw error;
  }
}

/** Whether the user may list this folder and each above it, and so could browse to its contents. */
function browsable({ volume, path }: OpenDirectory): boolean {
  let folder = volume.root;
  for (const name of path === SELF ? [] : path.split("/")) {
    const below = folder.may(SELF, READ_AND_SEARCH) && volume.hold(folder.openFolder(name));
    if (!below) return false;
    folder = below;
  }
  return folder.may(SELF, READ_AND_SEARCH);
}

/** The item with this ID, if the user could come upon it in Finder. */
export function visibleItem(volume: Volume, id: number): Item | null {
  return reachable(() => {
    const item = itemById(volume, id);
    return item && browsable(item.parent) ? item : null;
  });
}

/** The folder at a path below the volume's, as a Mac spells it. */
export function folderAt(volume: Volume, path: string): Item | null {
  return reachable(() => {
    let item: Item | null = rootItem(volume);
    for (const name of path.split("/").filter((name) => name !== "")) {
      const bytes = new TextEncoder().encode(decompose(name.replaceAll(":", "/")));
      item = item?.isDirectory ? childNamed(enter(item), { form: "utf8", bytes }) : null;
    }
    return item?.isDirectory ? item : null;
  });
}

export function subjectOf(item: Item): Subject {
  const { volume } = item;
  return { name: item.isRoot ? volume.name : volume.names.toText(item.name), stat: item.stat };
}

function pathOf(item: Item): string {
  if (item.isRoot) return item.volume.path;
  const { volume, parent } = item;
  const above = parent.path === SELF ? [] : parent.path.split("/");
  const names = [...above, item.name].map((name) => volume.names.toText(name).replaceAll("/", ":"));
  return [volume.path.replace(/\/$/, ""), ...names.map(decompose)].join("/");
}

/** The values of these attributes, with nil for those that the item lacks. */
export function attributesOf(item: Item, names: readonly string[]): Value[] {
  const subject = { name: new TextDecoder().decode(wireNameOf(item, "utf8")), stat: item.stat };
  return names.map((name) =>
    name === "kMDItemPath" ? pathOf(item) : ATTRIBUTES.get(name)?.(subject) ?? null
  );
}
