/** A 64-bit inode number, given as its two halves, folded into the 53 bits that a number holds. */
export function foldInode(high: number, low: number): number {
  return ((high ^ high >>> 21) & 0x1fffff) * 2 ** 32 + low;
}
