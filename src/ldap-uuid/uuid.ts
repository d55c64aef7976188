/** UUIDs as text and bytes, and the ones that Apple derives from a uid or gid. */
import type { PrincipalKind } from "./directory.ts";

const PREFIX: Readonly<Record<PrincipalKind, string>> = {
  user: "FFFFEEEE-DDDD-CCCC-BBBB-AAAA",
  group: "ABCDEFAB-CDEF-ABCD-EFAB-CDEF",
};

/** In a request: no owner or group is meant. */
export const NULL_UUID = "00000000-0000-0000-0000-000000000000";

/** The UUIDs to which a Mac's kernel gives a meaning of their own. They look like gids' UUIDs. */
export const WELL_KNOWN_UUIDS = {
  owner: "ABCDEFAB-CDEF-ABCD-EFAB-CDEF0000000A",
  everyone: "ABCDEFAB-CDEF-ABCD-EFAB-CDEF0000000C",
  owningGroup: "ABCDEFAB-CDEF-ABCD-EFAB-CDEF00000010",
  nobody: "ABCDEFAB-CDEF-ABCD-EFAB-CDEFFFFFFFFE",
} as const;

const WELL_KNOWN: ReadonlySet<string> = new Set(Object.values(WELL_KNOWN_UUIDS));

/** For the server's groups 10, 12, 16 and -2, whose usual UUIDs are the well-known ones. */
const DISPLACED_PREFIX = "ABCDEFAB-CDEF-ABCD-EFAB-CDEE";

/** The canonical form of 32 hex digits, with or without dashes and braces; null for other text. */
export function parseUuid(text: string): string | null {
  const digits = text.replace(/[-{}]/g, "").toUpperCase();
  if (!/^[0-9A-F]{32}$/.test(digits)) return null;
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** The text of 16 bytes in wire order. */
export function uuidText(bytes: Uint8Array): string {
  const uuid = parseUuid(Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(""));
  if (uuid === null) throw new RangeError(`a UUID has 16 bytes, not ${bytes.length}`);
  return uuid;
}

/** The 16 bytes of a canonical UUID, in wire order. */
export function uuidBytes(uuid: string): Uint8Array {
  return Uint8Array.from(uuid.match(/[0-9A-F]{2}/g) ?? [], (pair) => parseInt(pair, 16));
}

/**
 * The UUID of an account that no directory knows.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { synthesisedUuid } from "./uuid.ts";
 * strictEqual(synthesisedUuid("user", 501), "FFFFEEEE-DDDD-CCCC-BBBB-AAAA000001F5");
 * ```
 */
export function synthesisedUuid(kind: PrincipalKind, id: number): string {
  const digits = (id >>> 0).toString(16).toUpperCase().padStart(8, "0");
  return (WELL_KNOWN.has(PREFIX[kind] + digits) ? DISPLACED_PREFIX : PREFIX[kind]) + digits;
}

/** The account that a synthesised UUID stands for; null for every other UUID. */
export function synthesisedId(uuid: string): { kind: PrincipalKind; id: number } | null {
  const id = parseInt(uuid.slice(-8), 16);
  const kind = uuid.startsWith(PREFIX.user) ? "user" : "group";
  return synthesisedUuid(kind, id) === uuid ? { kind, id } : null;
}

const FNV_BASIS = 0x6c62272e07bb014262b821756295c58dn, FNV_PRIME = (1n << 88n) + 0x13bn;

/** A lasting UUID for a name that stands for no account: its 128-bit FNV-1a hash. */
export function madeUpUuid(name: string): string {
  const hash = new TextEncoder().encode(name)
    .reduce((hash, byte) => BigInt.asUintN(128, (hash ^ BigInt(byte)) * FNV_PRIME), FNV_BASIS);
  return parseUuid(hash.toString(16).padStart(32, "0"))!;
}

export function isWellKnown(uuid: string): boolean {
  return WELL_KNOWN.has(uuid);
}
