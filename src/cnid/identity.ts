import type { Identity } from "./catalog.ts";

function agree(first: number, second: number): boolean {
  return first === second || first === 0 || second === 0;
}

/**
 * Whether nothing tells two identities apart: the inode is the same, and so are its birth time and
 * generation where both sides know them. Devices are not compared, since a reboot renumbers them.
 */
export function sameItem(first: Identity, second: Identity): boolean {
  return first.ino === second.ino && agree(first.born, second.born) &&
    agree(first.generation, second.generation);
}
