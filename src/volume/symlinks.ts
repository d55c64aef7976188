/** A Mac makes a symlink by writing its target into a file and then setting a special type. */
import { attempt, HostError, isHostError, SELF, temporaryName } from "../host/mod.ts";
import { AfpError, diskNameFromBytes } from "../wire/mod.ts";
import { removeOrphans } from "./companions.ts";
import { cacheOf, identityOf, idOf } from "./identify.ts";
import { Item, type OpenDirectory } from "./item.ts";
import { FinderFlag } from "./mac_info.ts";
import { readPart } from "./sidecars.ts";

const LONGEST_LINK = 4095;

/** Whether the target is a place in the volume at which there is surely nothing. */
function dangles(from: OpenDirectory, target: string): boolean {
  if (target.startsWith("/")) return false;
  const { volume } = from;
  const trail = from.path === SELF ? [] : from.path.split("/");
  for (const step of target.split("/").filter((name) => name !== "" && name !== SELF)) {
    if (step === "..") {
      if (trail.pop() === undefined) return false;
      continue;
    }
    const mark = volume.mark;
    const stat = attempt(() =>
      volume.hold(volume.root.openFolder(trail.join("/") || SELF))?.stat(step)
    );
    volume.release(mark);
    if (stat?.kind !== "directory") return stat === null;
    trail.push(step);
  }
  return false;
}

/**
 * Turns such a file into the link, under the same ID. Null where the host has no symlinks for us.
 * Netatalk refuses a link to nothing; so does this, unless the Finder info marks it as an alias.
 */
export function turnIntoSymlink(item: Item, finderInfo: Uint8Array): Item | null {
  const { volume, folder, at, stat } = item;
  if (stat.size === 0 || stat.size > LONGEST_LINK || item.isFollowedLink) return null;
  const target = readPart(folder, at, 0, stat.size);
  if (target.includes(0)) return null;
  if (!folder.may(at, 2)) throw new HostError("EACCES", "symlink");
  if (!(finderInfo[8] & FinderFlag.Alias) && dangles(item.parent, diskNameFromBytes(target))) {
    throw new AfpError("AccessDenied", "the link would lead to nothing");
  }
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
