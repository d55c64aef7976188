const SLAB_SIZE = 32 * 1024;

let slab = new Uint8Array(0);
let used = 0;

/**
 * Zeroed bytes that share their buffer with others. An array with a buffer of its own costs as much
 * as a system call, and one of these next to nothing. Never send or keep its whole `buffer`.
 */
export function smallBytes(length: number): Uint8Array {
  if (length > SLAB_SIZE / 16) return new Uint8Array(length);
  if (used + length > slab.length) {
    slab = new Uint8Array(SLAB_SIZE);
    used = 0;
  }
  return slab.subarray(used, used += length);
}

/** A copy, made with `smallBytes`. */
export function smallCopy(bytes: Uint8Array): Uint8Array {
  const copy = smallBytes(bytes.length);
  copy.set(bytes);
  return copy;
}
