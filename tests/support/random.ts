// Seeded randomness, so that a failing property test fails the same way again.

export function seeded(seed) {
  let state = seed >>> 0 || 1;
  /** A whole number from 0 up to, but not including, `limit`. */
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor((state >>> 0) / 2 ** 32 * limit);
  };
  for (let i = 0; i < 8; i++) below(1);
  return {
    below,
    pick: (items) => items[below(items.length)],
    bytes: (length) => new Uint8Array(length).map(() => below(256)),
  };
}
