/** An item's ACL as a Mac sees and sets it, whichever kind the filesystem keeps. */
import {
  type DarwinAcl,
  darwinOfNfs4,
  darwinOfPosix,
  type Guarded,
  NFS4_LAYOUTS,
  type Nfs4Acl,
  type Nfs4Layout,
  nfs4OfDarwin,
  POSIX_ACCESS,
  POSIX_DEFAULT,
  type PosixAcls,
  posixOfDarwin,
  posixOfMode,
  type PosixTarget,
  sameAcl,
  spellMode,
} from "../acl/mod.ts";
import { attempt, HostError, SELF } from "../host/mod.ts";
import { accessOf, alignCompanions } from "./access.ts";
import { Item } from "./item.ts";
import type { AclKind } from "./permissions.ts";
import { readNfs4, readPosix, writePosix } from "./stored_acl.ts";
import { owns } from "./write_access.ts";

const STICKY = 0o1000;
export const EMPTY_ACL: DarwinAcl = { flags: 0, entries: [] };

export function aclKindOf({ volume, folder, at, stat }: Item): AclKind {
  return volume.permissions.kindOf(folder, at, stat);
}

/** The folder that an item lies in, as far as its ACL goes. Null for the volume's root. */
export function folderOf({ isRoot, parent }: Item): Item | null {
  const stat = isRoot ? null : parent.folder.stat(SELF);
  return stat && new Item(parent, SELF, stat);
}

function posixAcls({ folder, at, stat, isDirectory }: Item): PosixAcls {
  return {
    access: readPosix(folder, at, POSIX_ACCESS) ?? posixOfMode(stat.mode),
    defaults: isDirectory ? readPosix(folder, at, POSIX_DEFAULT) : null,
  };
}

function nfs4Acl({ folder, at, stat, isDirectory }: Item, layout: Nfs4Layout): Nfs4Acl {
  return readNfs4(folder, at, layout) ?? { flags: 0, entries: spellMode(stat.mode, isDirectory) };
}

export function aclOf(item: Item): DarwinAcl {
  const kind = aclKindOf(item);
  if (kind === "none" || !item.volume.options.acls) return EMPTY_ACL;
  if (kind === "posix") return darwinOfPosix(posixAcls(item), item.isDirectory);
  return darwinOfNfs4(nfs4Acl(item, NFS4_LAYOUTS[kind]));
}

/** The item with what decides on access to it. */
export function guardOf(item: Item): Guarded {
  const { stat, isDirectory: isFolder } = item;
  const kind = aclKindOf(item);
  const { uid, gid, mode, rights } = accessOf(item);
  const guarded = { uid, gid, isFolder, isSticky: (stat.mode & STICKY) !== 0 };
  if (kind === "none") return { ...guarded, acl: posixOfMode(mode) };
  if (kind === "posix") return { ...guarded, acl: posixAcls(item).access };
  // Of an ACL that may not be read, only its effect on this user is known.
  const entries = attempt(() => nfs4Acl(item, NFS4_LAYOUTS[kind]).entries);
  return { ...guarded, acl: entries ?? posixOfMode(rights * 0o111) };
}

/** Writes the halves that differ. If the second is refused, the first is put back. */
function storePosix({ folder, at }: Item, before: PosixAcls, after: PosixAcls): void {
  const newDefaults = after.defaults !== before.defaults;
  if (newDefaults) writePosix(folder, at, POSIX_DEFAULT, after.defaults);
  try {
    if (after.access !== before.access) writePosix(folder, at, POSIX_ACCESS, after.access);
  } catch (error) {
    if (newDefaults) attempt(() => writePosix(folder, at, POSIX_DEFAULT, before.defaults));
    throw error;
  }
}

function setPosix(
  item: Item,
  wanted: DarwinAcl | null,
  memberships: PosixTarget["memberships"],
): string[] {
  if (!owns(item)) throw new HostError("EPERM", "set ACL");
  const before = posixAcls(item);
  const target = {
    uid: item.stat.uid,
    gid: item.stat.gid,
    isFolder: item.isDirectory,
    memberships,
  };
  const { acls, losses } = posixOfDarwin(wanted ?? EMPTY_ACL, before, target);
  if (wanted) storePosix(item, before, acls);
  else {
    // Entries that the mask hides go as well.
    const { owner, group, mask, other } = acls.access;
    const access = mask === null
      ? acls.access
      : posixOfMode(owner << 6 | (group & mask) << 3 | other);
    storePosix(item, before, { access, defaults: null });
  }
  return losses;
}

function setNfs4(item: Item, layout: Nfs4Layout, wanted: DarwinAcl): void {
  const target = { mode: item.stat.mode, isFolder: item.isDirectory };
  const acl = nfs4OfDarwin(wanted, nfs4Acl(item, layout), target);
  item.folder.setXattr(item.at, layout.attribute, layout.encode(acl));
}

/**
 * Replaces the ACL, or removes it for null, all or nothing. The ACL that the item is shown to have
 * is not written again. `memberships` has the groups of each user whom the new one names.
 */
export function setAcl(
  item: Item,
  wanted: DarwinAcl | null,
  memberships: PosixTarget["memberships"],
): void {
  const kind = aclKindOf(item);
  const isSame = sameAcl(wanted ?? EMPTY_ACL, aclOf(item));
  if (isSame && (wanted || kind !== "posix")) return;
  let losses: string[] = [];
  if (kind === "posix") losses = setPosix(item, wanted, memberships);
  else if (kind !== "none") setNfs4(item, NFS4_LAYOUTS[kind], wanted ?? EMPTY_ACL);
  else if (item.stat.kind === "symlink") losses = ["a symbolic link has no ACL"];
  else throw new HostError("ENOTSUP", "set ACL");
  if (kind !== "none") alignCompanions(item);
  if (losses.length === 0) return;
  const fields = { path: item.absolutePath, lost: losses.join("; ") };
  item.volume.log.write("note", "a POSIX ACL cannot hold all that the client set", fields);
}
