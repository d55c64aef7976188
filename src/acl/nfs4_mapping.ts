/** Between a Mac's ACLs and NFSv4's, which say the same things with other numbers. */
import {
  type DarwinAcl,
  type DarwinEntry,
  entryKey,
  Flag,
  Kind,
  NO_INHERIT,
  Right,
} from "./darwin.ts";
import { NFS4_PROTECTED, type Nfs4Acl, type Nfs4Entry, Nfs4Flag, Nfs4Right } from "./nfs4.ts";
import { joinMode, spellMode, splitMode } from "./nfs4_mode.ts";

type Pairs = readonly (readonly [darwin: number, nfs4: number])[];

const RIGHTS: Pairs = [
  [Right.ReadData, Nfs4Right.ReadData],
  [Right.WriteData, Nfs4Right.WriteData],
  [Right.Execute, Nfs4Right.Execute],
  [Right.Delete, Nfs4Right.Delete],
  [Right.AppendData, Nfs4Right.AppendData],
  [Right.DeleteChild, Nfs4Right.DeleteChild],
  [Right.ReadAttributes, Nfs4Right.ReadAttributes],
  [Right.WriteAttributes, Nfs4Right.WriteAttributes],
  [Right.ReadXattrs, Nfs4Right.ReadNamedAttributes],
  [Right.WriteXattrs, Nfs4Right.WriteNamedAttributes],
  [Right.ReadSecurity, Nfs4Right.ReadAcl],
  [Right.WriteSecurity, Nfs4Right.WriteAcl],
  [Right.TakeOwnership, Nfs4Right.WriteOwner],
  [Right.Synchronize, Nfs4Right.Synchronize],
];

const FLAGS: Pairs = [
  [Flag.Inherited, Nfs4Flag.Inherited],
  [Flag.FileInherit, Nfs4Flag.FileInherit],
  [Flag.DirectoryInherit, Nfs4Flag.DirectoryInherit],
  [Flag.LimitInherit, Nfs4Flag.NoPropagate],
  [Flag.OnlyInherit, Nfs4Flag.InheritOnly],
  [Flag.Success, Nfs4Flag.Success],
  [Flag.Failure, Nfs4Flag.Failure],
];

const toDarwin = (pairs: Pairs, bits: number): number =>
  pairs.reduce((all, [darwin, nfs4]) => bits & nfs4 ? all | darwin : all, 0);
const toNfs4 = (pairs: Pairs, bits: number): number =>
  pairs.reduce((all, [darwin, nfs4]) => bits & darwin ? all | nfs4 : all, 0);

export const darwinRightsOf = (nfs4Rights: number): number => toDarwin(RIGHTS, nfs4Rights);

function darwinEntry({ subject, type, flags, rights }: Nfs4Entry): DarwinEntry {
  const kind = type + Kind.Allow;
  return { who: subject, kind, flags: toDarwin(FLAGS, flags), rights: darwinRightsOf(rights) };
}

function nfs4Entry({ who, kind, flags, rights }: DarwinEntry): Nfs4Entry {
  const type = kind - Kind.Allow;
  return { subject: who, type, flags: toNfs4(FLAGS, flags), rights: toNfs4(RIGHTS, rights) };
}

/** Every entry but those that spell out the mode, in its order. */
export function darwinOfNfs4({ flags, entries }: Nfs4Acl): DarwinAcl {
  return {
    flags: flags & NFS4_PROTECTED ? NO_INHERIT : 0,
    entries: splitMode(entries).listed.map(darwinEntry),
  };
}

/** The Mac's entries, and then the mode. An entry that is not changed keeps every bit that it had. */
export function nfs4OfDarwin(
  wanted: DarwinAcl,
  before: Nfs4Acl,
  item: { mode: number; isFolder: boolean },
): Nfs4Acl {
  const { listed, mode } = splitMode(before.entries);
  const stored = new Map(listed.map((entry) => [entryKey(darwinEntry(entry)), entry]));
  const entries = wanted.entries
    .map((entry) => ({ ...stored.get(entryKey(entry)) ?? nfs4Entry(entry) }));
  // Where the mode comes from listed entries, as when it was inherited, it must not go with them.
  const hasOwner = (list: Nfs4Entry[]) =>
    list.some(({ subject, flags }) => subject.kind === "owner" && !(flags & Nfs4Flag.InheritOnly));
  const losesMode = hasOwner(before.entries)
    ? !hasOwner([...entries, ...mode])
    : entries.length + mode.length === 0;
  return {
    flags: before.flags & ~NFS4_PROTECTED | (wanted.flags & NO_INHERIT ? NFS4_PROTECTED : 0),
    entries: joinMode(entries, losesMode ? spellMode(item.mode, item.isFolder) : mode),
  };
}
