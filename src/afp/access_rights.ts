/** AFP's access rights: a byte each for the owner, the group, everyone and this user. */
import type { Access } from "../volume/mod.ts";

const SEARCH = 1, READ = 2, WRITE = 4, IS_OWNER = 0x80;

function rightsByte(bits: number): number {
  return (bits & 4 ? SEARCH | READ : 0) | (bits & 2 ? WRITE : 0);
}

function modeBits(byte: number): number {
  return (byte & (SEARCH | READ) ? 5 : 0) | (byte & WRITE ? 3 : 0);
}

export function accessRightsOf({ mode, rights, owner }: Access): number {
  const user = rightsByte(rights) | (owner ? IS_OWNER : 0);
  return rightsByte(mode >> 6) | rightsByte(mode >> 3) << 8 | rightsByte(mode) << 16 | user << 24;
}

/** The permission bits of a folder with these access rights. */
export function modeForRights(rights: number): number {
  return modeBits(rights) << 6 | modeBits(rights >> 8) << 3 | modeBits(rights >> 16);
}
