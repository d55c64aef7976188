/** The POSIX ACLs that come nearest to what a Mac asks for, and what they leave out. */
import {
  type DarwinAcl,
  type DarwinEntry,
  Flag,
  INHERITANCE,
  Kind,
  Right,
  WRITING,
} from "./darwin.ts";
import { ALWAYS_INHERITED, namedEntries, rightsOfBits } from "./darwin_of_posix.ts";
import {
  EXECUTE,
  type PosixAcl,
  type PosixAcls,
  posixOfMode,
  posixRights,
  READ,
  shownMode,
  withOpenMask,
  WRITE,
} from "./posix.ts";
import { applies, type Credentials, isNumbered, type Ownership, type Subject } from "./subject.ts";

/** The item whose ACL is set. */
export interface PosixTarget extends Ownership {
  isFolder: boolean;
  /** The groups of each user whom the new ACL names, by uid. Only deny entries need them. */
  memberships: ReadonlyMap<number, readonly number[]>;
}

export interface PosixOutcome {
  /** Each half is the very object that was there, where it is to stay as it is. */
  acls: PosixAcls;
  /** What POSIX could not hold, as phrases for the log. */
  losses: string[];
}

const NO_ONE = -1;

function grantedBits(rights: number, isFolder: boolean): number {
  const writing = Right.WriteData | Right.AppendData | (isFolder ? Right.DeleteChild : 0);
  return (rights & Right.ReadData ? READ : 0) | (rights & writing ? WRITE : 0) |
    (rights & Right.Execute ? EXECUTE : 0);
}

/** A denial takes each bit that would give one of its rights. */
function deniedBits(rights: number, isFolder: boolean): number {
  return grantedBits(rights, isFolder) | (rights & Right.ReadXattrs ? READ : 0) |
    (rights & WRITING ? WRITE : 0);
}

/** One half of the outcome, from the entries that belong in it. */
function build(entries: DarwinEntry[], before: PosixAcl, item: PosixTarget): PosixAcl {
  const bitsOf = ({ kind, rights }: DarwinEntry) =>
    (kind === Kind.Allow ? grantedBits : deniedBits)(rights, item.isFolder);
  const telling = entries.filter((entry) => bitsOf(entry) !== 0);

  /** What the owner, the group or others gain. No entry lowers the mode. */
  const gained = (...roles: Subject["kind"][]): number => {
    let allowed = 0, denied = 0;
    for (const entry of telling.filter(({ who }) => roles.includes(who.kind))) {
      if (entry.kind === Kind.Allow) allowed |= bitsOf(entry) & ~denied;
      else denied |= bitsOf(entry);
    }
    return allowed;
  };

  /** A subject's own denials always count. Another's count unless a grant comes before them. */
  const named = (subject: Subject & { id: number }, as: Credentials, otherwise: number): number => {
    let allowed = 0, denied = 0, isGranted = false;
    for (const entry of telling) {
      const { who } = entry;
      const isOwn = who.kind === subject.kind && isNumbered(who) && who.id === subject.id;
      if (entry.kind === Kind.Deny) {
        if (applies(who, as, item)) denied |= bitsOf(entry) & (isOwn ? ~0 : ~allowed);
      } else if (isOwn || who.kind === "everyone") {
        allowed |= bitsOf(entry);
        isGranted ||= isOwn;
      }
    }
    return (isGranted ? allowed : allowed | otherwise) & ~denied;
  };

  const users = new Map<number, number>(), groups = new Map<number, number>();
  const acl = {
    ...posixOfMode(
      shownMode(before) | gained("owner", "everyone") << 6 |
        gained("owningGroup", "everyone") << 3 | gained("everyone"),
    ),
    groups,
  };
  for (const { who } of telling) {
    if (who.kind !== "group" || groups.has(who.id)) continue;
    const otherwise = who.id === item.gid ? acl.group : acl.other;
    groups.set(who.id, named(who, { uid: NaN, groups: [who.id] }, otherwise));
  }
  for (const { who } of telling) {
    if (who.kind !== "user" || users.has(who.id)) continue;
    const as = { uid: who.id, groups: item.memberships.get(who.id) ?? [] };
    users.set(who.id, named(who, as, posixRights(acl, as, item)));
  }
  return withOpenMask({ ...acl, users });
}

function lookAlike(a: PosixAcl, b: PosixAcl): boolean {
  const first = namedEntries(a), second = namedEntries(b);
  return shownMode(a) === shownMode(b) && first.size === second.size &&
    [...first].every(([key, { bits }]) => second.get(key)?.bits === bits);
}

/** Whether the ACL leaves someone whom a deny entry is about with a right that it denies. */
function escapes({ who, rights }: DarwinEntry, acl: PosixAcl, item: PosixTarget): boolean {
  const bits = deniedBits(rights, item.isFolder);
  if (rights & ~(rightsOfBits(bits, item.isFolder) | Right.Synchronize)) return true;
  if (who.kind === "user") return who.id === item.uid && (acl.owner & bits) !== 0;
  if (who.kind === "owner") return (acl.owner & bits) !== 0;
  const throughGroups = [...acl.groups.values()].reduce((all, each) => all | each, acl.group);
  return ((throughGroups | (who.kind === "everyone" ? acl.owner | acl.other : 0)) & bits) !== 0;
}

function lossesOf(entries: DarwinEntry[], acls: PosixAcls, item: PosixTarget): string[] {
  const { isFolder } = item;
  const denies = entries.filter(({ kind }) => kind === Kind.Deny);
  const allows = entries.filter(({ kind }) => kind === Kind.Allow);
  const halfOf = ({ flags }: DarwinEntry) =>
    flags & Flag.OnlyInherit && acls.defaults || acls.access;
  const escaped = denies.filter((entry) => escapes(entry, halfOf(entry), item));
  const isCoarse = ({ rights }: DarwinEntry) =>
    (rights & ~Right.Synchronize) === rightsOfBits(grantedBits(rights, isFolder), isFolder);
  const inheritsAlways = ({ flags }: DarwinEntry) =>
    !(flags & INHERITANCE) ||
    isFolder && (flags & INHERITANCE & ~Flag.OnlyInherit) === ALWAYS_INHERITED;
  return Object.entries({
    "a deny entry is not fully enforced": escaped.length > 0,
    "a deny entry became an entry with fewer rights": denies.length > escaped.length,
    "the order of allow and deny entries is lost": denies.length > 0 && allows.length > 0,
    "fine rights became read, write and execute": !allows.every(isCoarse),
    "an entry for everyone, the owner or the group became part of the mode": allows
      .some(({ who }) => !isNumbered(who)),
    "limits on inheritance are lost": !entries.every(inheritsAlways),
    "audit and alarm entries are dropped": entries.length > allows.length + denies.length,
  }).filter(([, happened]) => happened).map(([loss]) => loss);
}

export function posixOfDarwin(
  wanted: DarwinAcl,
  before: PosixAcls,
  item: PosixTarget,
): PosixOutcome {
  const entries = wanted.entries.filter(({ kind }) => kind === Kind.Allow || kind === Kind.Deny);
  const access = build(entries.filter((e) => !(e.flags & Flag.OnlyInherit)), before.access, item);
  const inheritable = item.isFolder ? entries.filter(({ flags }) => flags & INHERITANCE) : [];
  // Who will own the items that inherit is not known.
  const defaults = build(inheritable, before.defaults ?? access, { ...item, uid: NO_ONE });
  const acls: PosixAcls = { access, defaults };
  if (lookAlike(access, before.access)) acls.access = before.access;
  if (before.defaults && lookAlike(defaults, before.defaults)) acls.defaults = before.defaults;
  else if (inheritable.length === 0 && shownMode(defaults) === shownMode(access)) {
    acls.defaults = null;
  }
  return { acls, losses: lossesOf(wanted.entries, acls, item) };
}
