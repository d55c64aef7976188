/** A Mac's ACLs, with the numbers of its sys/kauth.h, and their layout in AFP. */
import { MalformedError, type Reader, type Writer } from "../wire/mod.ts";
import { type Subject, subjectKey } from "./subject.ts";

export const Kind = { Allow: 1, Deny: 2, Audit: 3, Alarm: 4 } as const;

export const Flag = {
  Inherited: 0x10,
  FileInherit: 0x20,
  DirectoryInherit: 0x40,
  LimitInherit: 0x80,
  OnlyInherit: 0x100,
  Success: 0x200,
  Failure: 0x400,
} as const;

/** On a folder the first three mean list, add a file and search; `AppendData` adds a folder. */
export const Right = {
  ReadData: 0x2,
  WriteData: 0x4,
  Execute: 0x8,
  Delete: 0x10,
  AppendData: 0x20,
  DeleteChild: 0x40,
  ReadAttributes: 0x80,
  WriteAttributes: 0x100,
  ReadXattrs: 0x200,
  WriteXattrs: 0x400,
  ReadSecurity: 0x800,
  WriteSecurity: 0x1000,
  TakeOwnership: 0x2000,
  Synchronize: 0x100000,
} as const;

export const ALL_RIGHTS: number = Object.values(Right).reduce((all: number, one) => all | one, 0);
export const READING: number = Right.ReadData | Right.ReadAttributes | Right.ReadXattrs |
  Right.ReadSecurity;
export const WRITING: number = Right.WriteData | Right.AppendData | Right.WriteAttributes |
  Right.WriteXattrs;
export const INHERITANCE: number = Flag.FileInherit | Flag.DirectoryInherit | Flag.LimitInherit |
  Flag.OnlyInherit;

/** Of the ACL as a whole: it takes nothing from its folder. */
export const NO_INHERIT = 1 << 17;

/** As many as ZFS holds. A Mac sends at most 128. */
export const MOST_ENTRIES = 1024;

/** `Who` is a UUID's 16 bytes on the wire, and a `Subject` once that is resolved. */
export interface DarwinEntry<Who = Subject> {
  who: Who;
  kind: number;
  flags: number;
  rights: number;
}

export interface DarwinAcl<Who = Subject> {
  flags: number;
  entries: DarwinEntry<Who>[];
}

const KIND_MASK = 0xf;
/** The count that stands for no ACL at all. */
const NO_ACL = 0xffffffff;

const GENERIC_WRITE = WRITING | Right.Delete | Right.DeleteChild | Right.WriteSecurity;
const GENERIC_RIGHTS = [
  [1 << 21, READING | GENERIC_WRITE | Right.Execute],
  [1 << 22, Right.Execute],
  [1 << 23, GENERIC_WRITE],
  [1 << 24, READING],
];

/** The rights with each generic one spelt out, and without bits that are no right. */
export function plainRights(rights: number): number {
  return GENERIC_RIGHTS.reduce((all, [bit, meant]) => rights & bit ? all | meant : all, rights) &
    ALL_RIGHTS;
}

export function readDarwin(reader: Reader): DarwinAcl<Uint8Array> {
  const count = reader.u32(), flags = reader.u32();
  if (count === NO_ACL) return { flags, entries: [] };
  if (count > MOST_ENTRIES) throw new MalformedError(`an ACL has over ${MOST_ENTRIES} entries`);
  const entries = Array.from({ length: count }, () => {
    const who = reader.bytes(16).slice(), bits = reader.u32(), rights = plainRights(reader.u32());
    const kind = bits & KIND_MASK;
    if (kind < Kind.Allow || kind > Kind.Alarm) {
      throw new MalformedError(`an ACL entry is of kind ${kind}`);
    }
    return { who, kind, flags: bits & ~KIND_MASK, rights };
  });
  return { flags, entries };
}

export function writeDarwin(writer: Writer, { flags, entries }: DarwinAcl<Uint8Array>): void {
  writer.u32(entries.length).u32(flags);
  for (const entry of entries) {
    writer.bytes(entry.who).u32(entry.kind | entry.flags).u32(entry.rights);
  }
}

/** Text that is the same for equal entries. */
export function entryKey({ who, kind, flags, rights }: DarwinEntry): string {
  return `${kind} ${flags} ${rights} ${subjectKey(who)}`;
}

export function sameAcl(a: DarwinAcl, b: DarwinAcl): boolean {
  return !((a.flags ^ b.flags) & NO_INHERIT) && a.entries.length === b.entries.length &&
    a.entries.every((entry, at) => entryKey(entry) === entryKey(b.entries[at]));
}

/** The entries that a folder with these hands down to an item in it. */
export function handedDown(entries: readonly DarwinEntry[], toFolder: boolean): DarwinEntry[] {
  return entries.flatMap((entry) => {
    const { flags } = entry;
    const counts = flags & (toFolder ? Flag.DirectoryInherit : Flag.FileInherit);
    const goesOn = toFolder && !(flags & Flag.LimitInherit)
      ? flags & (Flag.FileInherit | Flag.DirectoryInherit)
      : 0;
    if (!counts && !goesOn) return [];
    const inheritance = goesOn | (counts ? 0 : Flag.OnlyInherit);
    return [{ ...entry, flags: flags & ~INHERITANCE | inheritance | Flag.Inherited }];
  });
}

/**
 * The ACL's own entries, and then those that the item's folder hands down. Where that is none, the
 * entries that the item has inherited `before` stay.
 */
export function withInherited(
  acl: DarwinAcl,
  handed: readonly DarwinEntry[],
  before: DarwinAcl,
): DarwinAcl {
  if (acl.flags & NO_INHERIT) return acl;
  const isInherited = ({ flags }: DarwinEntry) => (flags & Flag.Inherited) !== 0;
  const inherited = [handed, before.entries.filter(isInherited), acl.entries.filter(isInherited)]
    .find((entries) => entries.length > 0) ?? [];
  return { ...acl, entries: [...acl.entries.filter((entry) => !isInherited(entry)), ...inherited] };
}
