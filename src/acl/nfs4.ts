/** NFSv4 ACLs, as RFC 8881 defines them in section 6. */
import { applies, type Credentials, type Ownership, type Subject } from "./subject.ts";

export const Nfs4Type = { Allow: 0, Deny: 1, Audit: 2, Alarm: 3 } as const;

export const Nfs4Flag = {
  FileInherit: 0x01,
  DirectoryInherit: 0x02,
  NoPropagate: 0x04,
  InheritOnly: 0x08,
  Success: 0x10,
  Failure: 0x20,
  Inherited: 0x80,
} as const;

export const Nfs4Right = {
  ReadData: 0x1,
  WriteData: 0x2,
  AppendData: 0x4,
  ReadNamedAttributes: 0x8,
  WriteNamedAttributes: 0x10,
  Execute: 0x20,
  DeleteChild: 0x40,
  ReadAttributes: 0x80,
  WriteAttributes: 0x100,
  Delete: 0x10000,
  ReadAcl: 0x20000,
  WriteAcl: 0x40000,
  WriteOwner: 0x80000,
  Synchronize: 0x100000,
} as const;

/** Of the ACL as a whole: it takes nothing from its folder. */
export const NFS4_PROTECTED = 0x2;

export interface Nfs4Entry {
  subject: Subject;
  type: number;
  /** Without the flag that marks a group, which `subject` stands for. */
  flags: number;
  rights: number;
}

export interface Nfs4Acl {
  /** Only ZFS keeps these. */
  flags: number;
  entries: Nfs4Entry[];
}

/** The rights that the entries allow this user, and those that they deny. The first word counts. */
export function nfs4Verdict(
  entries: readonly Nfs4Entry[],
  who: Credentials,
  item: Ownership,
): { allowed: number; denied: number } {
  let allowed = 0, denied = 0;
  for (const { subject, type, flags, rights } of entries) {
    if (flags & Nfs4Flag.InheritOnly || !applies(subject, who, item)) continue;
    if (type === Nfs4Type.Allow) allowed |= rights & ~denied;
    else if (type === Nfs4Type.Deny) denied |= rights & ~allowed;
  }
  return { allowed, denied };
}

const MODE_RIGHTS = Nfs4Right.ReadData | Nfs4Right.WriteData | Nfs4Right.AppendData |
  Nfs4Right.Execute;
/** What filesystems put beside those when they spell a mode out. */
const BESIDE_MODE = Nfs4Right.DeleteChild | Nfs4Right.Synchronize;

/**
 * Tells the entries that spell out the mode from the rest, which a Mac would call the ACL. The mode
 * is the last entry that allows each of OWNER@, GROUP@ and EVERYONE@, together with those by which
 * a mode such as 0604 gives the owner or the group less than others. None of these has flags.
 */
export function splitMode(
  entries: readonly Nfs4Entry[],
): { listed: Nfs4Entry[]; mode: Nfs4Entry[] } {
  const lastAllowing = (kind: Subject["kind"]) =>
    entries.findLast((e) => e.subject.kind === kind && e.type === Nfs4Type.Allow && e.flags === 0);
  const last = (["owner", "owningGroup", "everyone"] as const).map(lastAllowing);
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
  const joined = [...listed, ...mode];
  const mistaken = splitMode(joined).mode
    .filter((entry) => entry.type === Nfs4Type.Allow && listed.includes(entry))
    .filter(({ subject }) =>
      !mode.some((e) => e.subject.kind === subject.kind && e.type === Nfs4Type.Allow)
    );
  return [...joined, ...mistaken.map((entry) => ({ ...entry, rights: 0 }))];
}
