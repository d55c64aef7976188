/** ACLs as the filesystem keeps them: reading, writing, and carrying them to another item. */
import {
  decodePosix,
  encodePosix,
  joinMode,
  NFS4_INHERITANCE,
  NFS4_LAYOUTS,
  type Nfs4Acl,
  type Nfs4Entry,
  Nfs4Flag,
  type Nfs4Layout,
  POSIX_ACCESS,
  POSIX_DEFAULT,
  type PosixAcl,
  shownMode,
  spellMode,
  splitMode,
} from "../acl/mod.ts";
import { attempt, type Folder } from "../host/mod.ts";
import type { DiskName } from "../wire/mod.ts";

/** Null where the item has no such ACL. */
export function readPosix(folder: Folder, name: DiskName, attribute: string): PosixAcl | null {
  const stored = folder.getXattr(name, attribute);
  return stored && decodePosix(stored);
}

/** Null removes the ACL. */
export function writePosix(
  folder: Folder,
  name: DiskName,
  attribute: string,
  acl: PosixAcl | null,
): void {
  if (acl) folder.setXattr(name, attribute, encodePosix(acl));
  else folder.removeXattr(name, attribute);
}

export function readNfs4(folder: Folder, name: DiskName, layout: Nfs4Layout): Nfs4Acl | null {
  const stored = folder.getXattr(name, layout.attribute);
  return stored && layout.decode(stored);
}

/** A chmod may drop or weaken the entries of an NFSv4 ACL, so `listed` is written after it. */
export function chmodThenList(
  folder: Folder,
  name: DiskName,
  layout: Nfs4Layout,
  mode: number,
  listed: Nfs4Acl,
): void {
  folder.setMode(name, mode);
  if (listed.entries.length === 0) return;
  const spelt = splitMode(readNfs4(folder, name, layout)?.entries ?? []).mode;
  const isFolder = folder.stat(name)?.kind === "directory";
  const entries = joinMode(listed.entries, spelt.length > 0 ? spelt : spellMode(mode, isFolder));
  folder.setXattr(name, layout.attribute, layout.encode({ flags: listed.flags, entries }));
}

/** What an item has beyond its mode, to be given to another. */
export type CarriedAcl =
  | { layout: Nfs4Layout; listed: Nfs4Acl }
  | { access: PosixAcl | null; defaults: PosixAcl | null }
  | null;

/** The ACL of an item, for another that is a folder or is not. Null where it has none. */
export function aclToCarry(folder: Folder, name: DiskName, toFolder: boolean): CarriedAcl {
  const access = attempt(() => readPosix(folder, name, POSIX_ACCESS)) ?? null;
  const defaults = toFolder && attempt(() => readPosix(folder, name, POSIX_DEFAULT)) || null;
  if (access || defaults) return { access, defaults };
  const forFile = (entry: Nfs4Entry): Nfs4Entry[] =>
    entry.flags & Nfs4Flag.InheritOnly
      ? []
      : [{ ...entry, flags: entry.flags & ~NFS4_INHERITANCE }];
  for (const layout of Object.values(NFS4_LAYOUTS)) {
    const acl = attempt(() => readNfs4(folder, name, layout));
    if (!acl) continue;
    const { listed } = splitMode(acl.entries);
    const entries = toFolder ? listed : listed.flatMap(forFile);
    return entries.length > 0 ? { layout, listed: { flags: acl.flags, entries } } : null;
  }
  return null;
}

/** Gives an item a mode, and a carried ACL in place of its own, as far as the filesystem lets. */
export function giveAccess(folder: Folder, name: DiskName, mode: number, acl: CarriedAcl): void {
  if (acl && "layout" in acl) {
    return attempt(() => chmodThenList(folder, name, acl.layout, mode, acl.listed));
  }
  const access = acl?.access ?? null;
  const isWritten = attempt(() => (writePosix(folder, name, POSIX_ACCESS, access), true));
  if (acl?.defaults) attempt(() => writePosix(folder, name, POSIX_DEFAULT, acl.defaults));
  // Without the ACL, the bits that were its mask would all go to the group.
  const withheld = access && !isWritten ? ~shownMode(access) & 0o070 : 0;
  attempt(() => folder.setMode(name, mode & ~withheld));
}
