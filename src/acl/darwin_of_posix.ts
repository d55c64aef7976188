/** What a Mac is shown of POSIX ACLs. The owner, the group and others are shown as the mode. */
import { type DarwinAcl, type DarwinEntry, Flag, Kind, READING, Right, WRITING } from "./darwin.ts";
import { ALL_BITS, EXECUTE, type PosixAcl, type PosixAcls, READ, WRITE } from "./posix.ts";
import { type Numbered, subjectKey } from "./subject.ts";

export const ALWAYS_INHERITED: number = Flag.FileInherit | Flag.DirectoryInherit;

/** The rights that a set of POSIX bits is shown as. */
export function rightsOfBits(bits: number, isFolder: boolean): number {
  return (bits & READ ? READING : 0) | (bits & EXECUTE ? Right.Execute : 0) |
    (bits & WRITE ? WRITING | (isFolder ? Right.DeleteChild : 0) : 0);
}

/** The named entries that have a say, by `subjectKey`, each with what the mask leaves of it. */
export function namedEntries(acl: PosixAcl | null): Map<string, { who: Numbered; bits: number }> {
  const named = new Map<string, { who: Numbered; bits: number }>();
  if (!acl) return named;
  for (const [kind, entries] of [["user", acl.users], ["group", acl.groups]] as const) {
    for (const [id, bits] of entries) {
      // Under an empty mask Linux goes by the mode, so an entry is true only if both give nothing.
      if (acl.mask === 0 && (bits | acl.other) !== 0) continue;
      const who = { kind, id };
      named.set(subjectKey(who), { who, bits: bits & (acl.mask ?? ALL_BITS) });
    }
  }
  return named;
}

/** An entry that grants nothing shuts its subject out, and is shown as a denial. */
export function darwinOfPosix({ access, defaults }: PosixAcls, isFolder: boolean): DarwinAcl {
  const own = namedEntries(access), inheritable = namedEntries(defaults);
  const entry = (who: Numbered, bits: number, flags: number): DarwinEntry => ({
    who,
    kind: bits ? Kind.Allow : Kind.Deny,
    flags,
    rights: rightsOfBits(bits || ALL_BITS, isFolder),
  });
  const entries: DarwinEntry[] = [];
  for (const [key, { who, bits }] of own) {
    const inBoth = inheritable.get(key)?.bits === bits && inheritable.delete(key);
    entries.push(entry(who, bits, inBoth ? ALWAYS_INHERITED : 0));
  }
  for (const { who, bits } of inheritable.values()) {
    entries.push(entry(who, bits, ALWAYS_INHERITED | Flag.OnlyInherit));
  }
  // In the order in which Linux consults them: one group's grant outweighs another's lack of it.
  const rank = ({ who, kind }: DarwinEntry) =>
    who.kind === "user" ? 0 : kind === Kind.Allow ? 1 : 2;
  return { flags: 0, entries: entries.sort((a, b) => rank(a) - rank(b)) };
}
