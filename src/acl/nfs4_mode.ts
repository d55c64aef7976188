/** The mode inside an NFSv4 ACL, which a Mac keeps apart from its ACL. */
import { NFS4_INHERITANCE, type Nfs4Entry, Nfs4Flag, Nfs4Right, Nfs4Type } from "./nfs4.ts";
import { EXECUTE, posixOfMode, READ, WRITE } from "./posix.ts";
import { type Role, ROLES } from "./subject.ts";

const MODE_RIGHTS = Nfs4Right.ReadData | Nfs4Right.WriteData | Nfs4Right.AppendData |
  Nfs4Right.Execute;
/** What filesystems put beside those when they spell a mode out. */
const BESIDE_MODE = Nfs4Right.DeleteChild | Nfs4Right.Synchronize;
const COMMON_RIGHTS = Nfs4Right.ReadAttributes | Nfs4Right.ReadNamedAttributes | Nfs4Right.ReadAcl |
  Nfs4Right.Synchronize;
const OWNER_RIGHTS = Nfs4Right.WriteAttributes | Nfs4Right.WriteNamedAttributes |
  Nfs4Right.WriteAcl | Nfs4Right.WriteOwner;

/**
 * Tells the entries that spell out the mode from the rest, which a Mac would call the ACL. The mode
 * is the last entry that allows each of OWNER@, GROUP@ and EVERYONE@, together with those by which
 * a mode such as 0604 gives the owner or the group less than others. None of these has flags.
 */
export function splitMode(
  entries: readonly Nfs4Entry[],
): { listed: Nfs4Entry[]; mode: Nfs4Entry[] } {
  const lastAllowing = (kind: Role["kind"]) =>
    entries.findLast((entry) => isPlainGrant(entry, kind));
  const last = ROLES.map(lastAllowing);
  const corrects = ({ subject: { kind }, type, flags, rights }: Nfs4Entry) =>
    (kind === "owner" || kind === "owningGroup") && type <= Nfs4Type.Deny && flags === 0 &&
    (rights & MODE_RIGHTS) !== 0 && (rights & ~(MODE_RIGHTS | BESIDE_MODE)) === 0;
  const isMode = (entry: Nfs4Entry) => last.includes(entry) || corrects(entry);
  return { listed: entries.filter((entry) => !isMode(entry)), mode: entries.filter(isMode) };
}

/**
 * The listed entries and then the mode, which is the order in which a Mac consults the two. An
 * entry that grants nothing is added where a listed one would otherwise be taken for the mode.
 */
export function joinMode(listed: readonly Nfs4Entry[], mode: readonly Nfs4Entry[]): Nfs4Entry[] {
  const endsIn = (entries: readonly Nfs4Entry[], kind: Role["kind"]) =>
    entries.some((entry) => isPlainGrant(entry, kind));
  const lacking = ROLES.filter((kind) => endsIn(listed, kind) && !endsIn(mode, kind));
  return [...listed, ...mode, ...lacking.map((kind) => plain(kind, Nfs4Type.Allow, 0))];
}

function plain(kind: Role["kind"], type: number, rights: number): Nfs4Entry {
  return { subject: { kind }, type, flags: 0, rights };
}

function isPlainGrant({ subject, type, flags }: Nfs4Entry, kind: Role["kind"]): boolean {
  return subject.kind === kind && type === Nfs4Type.Allow && flags === 0;
}

/** NFSv4 rights as read, write and execute bits. */
export function bitsOfNfs4(rights: number): number {
  return (rights & Nfs4Right.ReadData ? READ : 0) | (rights & Nfs4Right.WriteData ? WRITE : 0) |
    (rights & Nfs4Right.Execute ? EXECUTE : 0);
}

/** The entries that say what a mode says, for an item that has none. */
export function spellMode(mode: number, isFolder: boolean): Nfs4Entry[] {
  const { owner, group, other } = posixOfMode(mode);
  const writing = Nfs4Right.WriteData | Nfs4Right.AppendData |
    (isFolder ? Nfs4Right.DeleteChild : 0);
  const rightsOf = (bits: number) =>
    (bits & READ ? Nfs4Right.ReadData : 0) | (bits & WRITE ? writing : 0) |
    (bits & EXECUTE ? Nfs4Right.Execute : 0);
  const denial = (kind: Role["kind"], bits: number) =>
    bits ? [plain(kind, Nfs4Type.Deny, rightsOf(bits))] : [];
  return [
    ...denial("owner", ~owner & (group | other)),
    plain("owner", Nfs4Type.Allow, rightsOf(owner) | OWNER_RIGHTS | COMMON_RIGHTS),
    ...denial("owningGroup", ~group & other),
    plain("owningGroup", Nfs4Type.Allow, rightsOf(group) | COMMON_RIGHTS),
    plain("everyone", Nfs4Type.Allow, rightsOf(other) | COMMON_RIGHTS),
  ];
}

/**
 * The listed entries that outlast a chmod. Those for the owner and the group would overrule the new
 * mode, as would an inherited grant to everyone, so they remain only to be inherited.
 */
export function outlastingChmod(listed: readonly Nfs4Entry[]): Nfs4Entry[] {
  return listed.flatMap((entry) => {
    const { subject: { kind }, type, flags, rights } = entry;
    const isOverruling = type <= Nfs4Type.Deny && rights & MODE_RIGHTS &&
      (kind === "owner" || kind === "owningGroup" ||
        kind === "everyone" && type === Nfs4Type.Allow && flags & Nfs4Flag.Inherited);
    if (!isOverruling) return [entry];
    return flags & NFS4_INHERITANCE ? [{ ...entry, flags: flags | Nfs4Flag.InheritOnly }] : [];
  });
}
