/** POSIX.1e ACLs: their layout in Linux's attributes, and how Linux judges by them. */
import { MalformedError, Reader, Writer } from "../wire/mod.ts";
import { classShift, type Credentials, type Ownership } from "./subject.ts";

export const POSIX_ACCESS = "system.posix_acl_access";
export const POSIX_DEFAULT = "system.posix_acl_default";

export const READ = 4, WRITE = 2, EXECUTE = 1, ALL_BITS = 7;

/** An access or a default ACL. Each number is a sum of `READ`, `WRITE` and `EXECUTE`. */
export interface PosixAcl {
  owner: number;
  /** By uid. */
  users: ReadonlyMap<number, number>;
  group: number;
  /** By gid. */
  groups: ReadonlyMap<number, number>;
  /** The most that `users`, `group` and `groups` grant; null where the ACL has no mask. */
  mask: number | null;
  other: number;
}

/** An item's access ACL, and the default ACL that only a folder can have. */
export interface PosixAcls {
  access: PosixAcl;
  defaults: PosixAcl | null;
}

const VERSION = 2;
const Tag = { Owner: 1, User: 2, OwningGroup: 4, Group: 8, Mask: 0x10, Other: 0x20 } as const;
const NO_ID = 0xffffffff;
const NOBODY: ReadonlyMap<number, number> = new Map();

/** The ACL that says no more than a mode does. */
export function posixOfMode(mode: number): PosixAcl {
  const owner = mode >> 6 & ALL_BITS, group = mode >> 3 & ALL_BITS, other = mode & ALL_BITS;
  return { owner, users: NOBODY, group, groups: NOBODY, mask: null, other };
}

export function decodePosix(bytes: Uint8Array): PosixAcl {
  const reader = new Reader(bytes);
  const version = reader.u32le();
  if (version !== VERSION) throw new MalformedError(`a POSIX ACL has version ${version}`);
  const users = new Map<number, number>(), groups = new Map<number, number>();
  const acl: PosixAcl = { owner: 0, users, group: 0, groups, mask: null, other: 0 };
  while (reader.remaining > 0) {
    const tag = reader.u16le(), bits = reader.u16le() & ALL_BITS, id = reader.u32le();
    if (tag === Tag.Owner) acl.owner = bits;
    else if (tag === Tag.User) users.set(id, users.get(id) ?? bits);
    else if (tag === Tag.OwningGroup) acl.group = bits;
    else if (tag === Tag.Group) groups.set(id, (groups.get(id) ?? 0) | bits);
    else if (tag === Tag.Mask) acl.mask = bits;
    else if (tag === Tag.Other) acl.other = bits;
    else throw new MalformedError(`a POSIX ACL has an entry with tag ${tag}`);
  }
  return acl;
}

export function encodePosix(acl: PosixAcl): Uint8Array {
  const writer = new Writer().u32le(VERSION);
  const entry = (tag: number, bits: number, id = NO_ID) => writer.u16le(tag).u16le(bits).u32le(id);
  const named = (tag: number, entries: ReadonlyMap<number, number>) => {
    for (const [id, bits] of [...entries].sort(([a], [b]) => a - b)) entry(tag, bits, id);
  };
  entry(Tag.Owner, acl.owner);
  named(Tag.User, acl.users);
  entry(Tag.OwningGroup, acl.group);
  named(Tag.Group, acl.groups);
  if (acl.mask !== null) entry(Tag.Mask, acl.mask);
  return entry(Tag.Other, acl.other).finish();
}

/** The ACL with a mask that takes nothing from any entry, or with none if no entry is named. */
export function withOpenMask(acl: PosixAcl): PosixAcl {
  const named = [...acl.users.values(), ...acl.groups.values()];
  if (named.length === 0) return { ...acl, mask: null };
  // Linux ignores an ACL whose mask is empty, and would give named users the rights of others.
  return { ...acl, mask: named.reduce((all, bits) => all | bits, acl.group) || acl.other };
}

/** The ACL after a chmod that leaves the named entries in force. */
export function withMode(acl: PosixAcl, mode: number): PosixAcl {
  return withOpenMask({ ...posixOfMode(mode), users: acl.users, groups: acl.groups });
}

/** The nine bits that `stat` gives, in which the mask stands for the group. */
export function statMode({ owner, group, mask, other }: PosixAcl): number {
  return owner << 6 | (mask ?? group) << 3 | other;
}

/** The nine bits that a client is shown, with what the owning group may really do. */
export function shownMode({ owner, group, mask, other }: PosixAcl): number {
  return owner << 6 | (group & (mask ?? ALL_BITS)) << 3 | other;
}

/**
 * What each entry that counts for this user grants. Linux allows a request that one of them holds
 * whole, so two groups' rights do not add up within one call.
 */
export function posixGrants(acl: PosixAcl, who: Credentials, item: Ownership): number[] {
  const mask = acl.mask ?? ALL_BITS;
  if (who.uid === item.uid || mask === 0) {
    return [statMode(acl) >> classShift(who, item) & ALL_BITS];
  }
  const own = acl.users.get(who.uid);
  if (own !== undefined) return [own & mask];
  const grants = who.groups.includes(item.gid) ? [acl.group & mask] : [];
  for (const [gid, bits] of acl.groups) if (who.groups.includes(gid)) grants.push(bits & mask);
  return grants.length > 0 ? grants : [acl.other];
}

/** Each of read, write and execute that Linux allows this user when asked for it alone. */
export function posixRights(acl: PosixAcl, who: Credentials, item: Ownership): number {
  return posixGrants(acl, who, item).reduce((all, bits) => all | bits);
}
