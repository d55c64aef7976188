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

export const NFS4_INHERITANCE: number = Nfs4Flag.FileInherit | Nfs4Flag.DirectoryInherit |
  Nfs4Flag.NoPropagate | Nfs4Flag.InheritOnly;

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
