/** The two attributes in which Linux shows an NFSv4 ACL. Both are XDR. */
import { diskNameBytes, diskNameFromBytes, MalformedError, Reader, Writer } from "../wire/mod.ts";
import type { Nfs4Acl, Nfs4Entry } from "./nfs4.ts";
import { isNamed, isNumbered, ROLES, type Subject } from "./subject.ts";

export interface Nfs4Layout {
  attribute: string;
  /** Whether a subject can be `name@domain`, and not only a number. */
  hasNames: boolean;
  decode(bytes: Uint8Array): Nfs4Acl;
  encode(acl: Nfs4Acl): Uint8Array;
}

const IS_GROUP = 0x40;
const ROLE_NAMES = ["OWNER@", "GROUP@", "EVERYONE@"];
/** In ZFS's layout: the number is a place in `ROLES`, counted from 1, and no uid or gid. */
const IS_ROLE = 1;

function storedFlags({ subject: { kind }, flags }: Nfs4Entry): number {
  return kind === "group" || kind === "groupName" || kind === "owningGroup"
    ? flags | IS_GROUP
    : flags;
}

const roleIndex = (subject: Subject): number => ROLES.findIndex((kind) => kind === subject.kind);

function readEntries(reader: Reader, readOne: () => Nfs4Entry): Nfs4Entry[] {
  const entries: Nfs4Entry[] = [];
  for (let count = reader.u32(); count > 0; count--) entries.push(readOne());
  return entries;
}

/** OpenZFS with `acltype=nfsv4`: flags, a count, and five numbers for each entry. */
export const ZFS_LAYOUT: Nfs4Layout = {
  attribute: "system.nfs4_acl_xdr",
  hasNames: false,

  decode(bytes: Uint8Array): Nfs4Acl {
    const reader = new Reader(bytes);
    const flags = reader.u32();
    const entries = readEntries(reader, () => {
      const type = reader.u32(), flags = reader.u32(), isRole = reader.u32() & IS_ROLE;
      const rights = reader.u32(), id = reader.u32();
      if (isRole && !ROLES[id - 1]) throw new MalformedError(`an ACL has special subject ${id}`);
      const subject: Subject = isRole
        ? { kind: ROLES[id - 1] }
        : { kind: flags & IS_GROUP ? "group" : "user", id };
      return { subject, type, flags: flags & ~IS_GROUP, rights };
    });
    return { flags, entries };
  },

  encode({ flags, entries }: Nfs4Acl): Uint8Array {
    const writer = new Writer().u32(flags).u32(entries.length);
    for (const entry of entries) {
      const { subject, type, rights } = entry;
      if (isNamed(subject)) throw new RangeError("ZFS takes ids, not names");
      writer.u32(type).u32(storedFlags(entry)).u32(isNumbered(subject) ? 0 : IS_ROLE).u32(rights);
      writer.u32(isNumbered(subject) ? subject.id : roleIndex(subject) + 1);
    }
    return writer.finish();
  },
};

function subjectCalled(name: string, group: boolean): Subject {
  const role = ROLES[ROLE_NAMES.indexOf(name)];
  if (role) return { kind: role };
  const isId = /^(0|[1-9]\d*)$/.test(name) && Number(name) < 2 ** 32;
  if (isId) return { kind: group ? "group" : "user", id: Number(name) };
  return { kind: group ? "groupName" : "userName", name };
}

function nameOf(subject: Subject): string {
  if (isNumbered(subject)) return String(subject.id);
  return isNamed(subject) ? subject.name : ROLE_NAMES[roleIndex(subject)];
}

/** An NFS mount: the protocol's own `acl` attribute, with a name or a number as text in each entry. */
export const NFS_LAYOUT: Nfs4Layout = {
  attribute: "system.nfs4_acl",
  hasNames: true,

  decode(bytes: Uint8Array): Nfs4Acl {
    const reader = new Reader(bytes);
    const entries = readEntries(reader, () => {
      const type = reader.u32(), flags = reader.u32(), rights = reader.u32();
      const name = reader.bytes(reader.u32());
      reader.skip(-name.length & 3);
      const subject = subjectCalled(diskNameFromBytes(name), (flags & IS_GROUP) !== 0);
      return { subject, type, flags: flags & ~IS_GROUP, rights };
    });
    return { flags: 0, entries };
  },

  encode({ entries }: Nfs4Acl): Uint8Array {
    const writer = new Writer().u32(entries.length);
    for (const entry of entries) {
      const name = diskNameBytes(nameOf(entry.subject));
      writer.u32(entry.type).u32(storedFlags(entry)).u32(entry.rights);
      writer.u32(name.length).bytes(name).zeros(-name.length & 3);
    }
    return writer.finish();
  },
};

export const NFS4_LAYOUTS = { zfs: ZFS_LAYOUT, nfs: NFS_LAYOUT } as const;
