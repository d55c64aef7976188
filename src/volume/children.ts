/** One step at a time: the root, a child of a folder, the inside of a child. */
import { attempt, HostError, SELF } from "../host/mod.ts";
import { AfpError, type DiskName, diskNameFromBytes, ROOT_ID } from "../wire/mod.ts";
import { idOf } from "./identify.ts";
import { Item, OpenDirectory } from "./item.ts";
import { isReserved } from "./visibility.ts";
import type { Volume } from "./volume.ts";

/** The most folders between the root and an item. */
export const DEEPEST_PATH = 256;
const MOST_LINKS = 16;

export function rootDirectory(volume: Volume): OpenDirectory {
  const stat = volume.root.stat(SELF);
  if (!stat) throw new HostError("ENOENT", "open");
  return new OpenDirectory(volume, ROOT_ID, SELF, volume.root, stat);
}

export function rootItem(volume: Volume): Item {
  const root = rootDirectory(volume);
  return new Item(root, SELF, root.stat);
}

/** Opens the folder `name` in `from`, under the ID given; null when it is no folder. */
export function openBelow(from: OpenDirectory, name: DiskName, id: number): OpenDirectory | null {
  const folder = from.volume.hold(from.folder.openFolder(name));
  const stat = folder?.stat(SELF);
  return folder && stat ? new OpenDirectory(from.volume, id, from.below(name), folder, stat) : null;
}

/**
 * Follows a symlink by reading it and walking down from the root, so that it cannot lead out of the
 * volume. Null when it points outside, at nothing, or at what the client may not see.
 */
function follow(parent: OpenDirectory, name: DiskName): Item | null {
  const { volume } = parent;
  const root = rootDirectory(volume);
  const trail = [root];
  const ahead = parent.below(name).split("/");
  for (let links = 0, step; (step = ahead.shift()) !== undefined;) {
    if (step === "" || step === SELF) continue;
    if (step === "..") {
      if (trail.length === 1) return null;
      trail.pop();
      continue;
    }
    const here = trail.at(-1)!;
    const stat = isReserved(here, step) ? null : here.folder.stat(step);
    if (!stat || stat.kind === "other") return null;
    if (stat.kind === "symlink") {
      let target = diskNameFromBytes(here.folder.readSymlink(step));
      if (++links > MOST_LINKS) return null;
      if (target.startsWith("/")) {
        const prefix = root.absolute("");
        if (!`${target}/`.startsWith(prefix)) return null;
        target = target.slice(prefix.length);
        trail.length = 1;
      }
      ahead.unshift(...target.split("/"));
    } else if (ahead.every((rest) => rest === "" || rest === SELF)) {
      // A link to a folder above itself would make the volume endless.
      const loops = `${parent.path}/`.startsWith(`${here.below(step)}/`);
      return loops ? null : new Item(parent, name, stat, here, step);
    } else {
      const below = openBelow(here, step, 0);
      if (!below) return null;
      trail.push(below);
    }
  }
  return null;
}

/** The child with this name on disk, for a name already known to be visible. */
export function listedChild(parent: OpenDirectory, name: DiskName): Item | null {
  const stat = parent.folder.stat(name);
  if (!stat || stat.kind === "other") return null;
  const followed = stat.kind === "symlink" && parent.volume.options["follow symlinks"]
    ? attempt(() => follow(parent, name))
    : null;
  return followed ?? new Item(parent, name, stat);
}

/** The child with this name on disk; null when there is none that the client may reach. */
export function child(parent: OpenDirectory, name: DiskName): Item | null {
  return isReserved(parent, name) ? null : listedChild(parent, name);
}

/** Opens a folder that was found as an item, and makes sure that it is still that item. */
export function enter(item: Item): OpenDirectory {
  if (item.isRoot) return item.parent;
  const inside = openBelow(item.home, item.at, idOf(item));
  if (inside?.stat.ino !== item.stat.ino || inside.stat.dev !== item.stat.dev) {
    throw new AfpError("ObjectNotFound", "the folder is gone");
  }
  if (inside.path.length > DEEPEST_PATH && inside.path.split("/").length > DEEPEST_PATH) {
    throw new AfpError("AccessDenied", `folders may be nested ${DEEPEST_PATH} deep`);
  }
  item.known!.path = inside.path;
  item.volume.ids.prefer(item.known!);
  return inside;
}

/** What the item's name itself is: for a followed symlink, the link rather than its target. */
export function ownEntry(item: Item): Item {
  if (!item.isFollowedLink) return item;
  const stat = item.parent.folder.stat(item.name);
  if (!stat) throw new HostError("ENOENT", "stat");
  return new Item(item.parent, item.name, stat);
}
