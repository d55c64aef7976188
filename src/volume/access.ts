/** Owners, modes and rights, as a client sees and sets them. */
import { attempt, isHostError, SELF } from "../host/mod.ts";
import { companionsOf } from "./companions.ts";
import { allowedMode } from "./create.ts";
import type { Item } from "./item.ts";
import { companionMode, FOLDER_SIDECAR, v2Place } from "./sidecars.ts";
import { aclToCarry, giveAccess } from "./stored_acl.ts";
import { owns } from "./write_access.ts";

export interface Access {
  uid: number;
  gid: number;
  /** The permission bits, with an ACL's mask hidden. */
  mode: number;
  /** What this user may do: 4 read, 2 write, 1 search. */
  rights: number;
  owner: boolean;
}

export function accessOf(item: Item): Access {
  const { volume, stat } = item;
  const { account } = volume;
  const owner = owns(item);
  const writable = volume.readOnly ? 5 : 7;
  if (volume.actsAsUser) {
    const { mode, rights } = volume.permissions.view(item.folder, item.at, stat);
    return { uid: stat.uid, gid: stat.gid, mode, rights: rights & writable, owner };
  }
  // A Mac judges by these numbers for itself, so a user must appear to own what the server does.
  const { uid, gid } = owner ? account : stat;
  return { uid, gid, mode: stat.mode, rights: stat.mode >> (owner ? 6 : 0) & writable, owner };
}

/** Lets what belongs to an item follow a change in its access, as far as the user may. */
export function alignCompanions(item: Item): void {
  item.refresh();
  const { stat } = item;
  const own = item.isDirectory ? v2Place(item)?.folder : null;
  const targets = companionsOf(item).map(({ folder, name }) => ({
    folder,
    name,
    mode: companionMode(stat),
  }));
  if (own) {
    targets.push(
      { folder: own, name: FOLDER_SIDECAR, mode: companionMode(stat) },
      { folder: own, name: SELF, mode: stat.mode | 0o700 },
    );
  }
  for (const { folder, name, mode } of targets) {
    attempt(() => folder.setOwner(name, stat.uid, stat.gid));
    giveAccess(folder, name, mode, aclToCarry(item.folder, item.at, name === SELF));
  }
}

export function setMode(item: Item, mode: number): void {
  const { volume, folder, at, stat } = item;
  if (stat.kind === "symlink") return;
  const wanted = allowedMode(volume, item.isDirectory, mode & 0o7777);
  if (wanted === accessOf(item).mode) return;
  try {
    volume.permissions.chmod(folder, at, stat, wanted);
  } catch (error) {
    // Filesystems without modes, such as FAT, refuse even the owner; a copy must not fail on that.
    if (!isHostError(error, "EPERM", "ENOTSUP") || !owns(item)) throw error;
  }
  alignCompanions(item);
}

/** Gives an item to another user or group, where -1 leaves one as it is. False when refused. */
export function setOwner(item: Item, uid: number, gid: number): boolean {
  const shown = accessOf(item);
  const newUid = uid === shown.uid ? -1 : uid, newGid = gid === shown.gid ? -1 : gid;
  if (newUid === -1 && newGid === -1) return true;
  try {
    item.folder.setOwner(item.at, newUid, newGid);
  } catch (error) {
    if (isHostError(error, "EPERM", "EINVAL", "ENOTSUP")) return false;
    throw error;
  }
  alignCompanions(item);
  return true;
}
