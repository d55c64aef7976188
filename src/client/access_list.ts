import type { Reader, Writer } from "../wire/mod.ts";

/** The bitmap of FPGetACL and FPSetACL. */
export const SecurityBit = {
  Owner: 0x01,
  Group: 0x02,
  Acl: 0x04,
  RemoveAcl: 0x08,
  Inherit: 0x10,
} as const;

export interface AccessEntry {
  uuid: Uint8Array;
  flags: number;
  rights: number;
}

/** An item's owner, group and ACL, each where it was asked for or is to be set. */
export interface Security {
  owner?: Uint8Array;
  group?: Uint8Array;
  acl?: { flags: number; entries: AccessEntry[] };
}

/** The entry count that stands for no ACL at all. */
const NO_ACL = 0xffffffff;

/** Reads a bitmap and the parts that follow it. */
export function readSecurity(reply: Reader): Security {
  const bitmap = reply.u16();
  const security: Security = {};
  if (bitmap & SecurityBit.Owner) security.owner = reply.bytes(16);
  if (bitmap & SecurityBit.Group) security.group = reply.bytes(16);
  if (bitmap & SecurityBit.Acl) {
    const count = reply.u32();
    const { entries } = security.acl = { flags: reply.u32(), entries: [] as AccessEntry[] };
    while (count !== NO_ACL && entries.length < count) {
      entries.push({ uuid: reply.bytes(16), flags: reply.u32(), rights: reply.u32() });
    }
  }
  return security;
}

export function securityBitmap({ owner, group, acl }: Security): number {
  return (owner ? SecurityBit.Owner : 0) | (group ? SecurityBit.Group : 0) |
    (acl ? SecurityBit.Acl : 0);
}

export function writeSecurity(request: Writer, { owner, group, acl }: Security): Writer {
  if (owner) request.bytes(owner);
  if (group) request.bytes(group);
  if (acl) request.u32(acl.entries.length).u32(acl.flags);
  for (const entry of acl?.entries ?? []) {
    request.bytes(entry.uuid).u32(entry.flags).u32(entry.rights);
  }
  return request;
}
