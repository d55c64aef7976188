// Turns one input into a similar one.

const MAX_LENGTH = 70_000;

/** Values at which lengths, counts and offsets tend to go wrong. */
const EDGES = [7n, 8n, 15n, 16n, 31n, 32n, 53n, 63n, 64n]
  .flatMap((bits) => [(1n << bits) - 1n, 1n << bits])
  .concat([0n, 0n, 1n, 1n, 2n, 3n, 4n, 16n, 17n, 18n, 32n, 200n, 4096n, -2n]);

export function concat(...parts) {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return joined;
}

function overwrite(bytes, at, part) {
  bytes.set(part.subarray(0, bytes.length - at), at);
  return bytes;
}

function edge({ pick, below }) {
  const view = new DataView(new ArrayBuffer(8));
  view.setBigUint64(0, BigInt.asUintN(64, pick(EDGES)));
  const bytes = new Uint8Array(view.buffer, 8 - pick([1, 2, 2, 4, 4, 8]));
  return below(4) === 0 ? bytes.reverse() : bytes;
}

const insert = (bytes, at, part) => concat(bytes.subarray(0, at), part, bytes.subarray(at));
const piece = (bytes, { below }) => bytes.subarray(below(bytes.length)).subarray(0, 1 + below(24));

const STEPS = [
  (bytes, at, { below }) => overwrite(bytes, at, Uint8Array.of(bytes[at] ^ 1 << below(8))),
  (bytes, at, { below }) => overwrite(bytes, at, Uint8Array.of(bytes[at] + below(9) - 4)),
  (bytes, at, random) => overwrite(bytes, at, random.bytes(1 + random.below(4))),
  (bytes, at, random) => overwrite(bytes, at, edge(random)),
  (bytes, at, random) => overwrite(bytes, at & ~1, edge(random)),
  (bytes, at, random, { words }) => overwrite(bytes, at, random.pick(words)),
  (bytes, at, random, { words }) => insert(bytes, at, random.pick(words)),
  (bytes, at, random, { corpus }) => overwrite(bytes, at, piece(random.pick(corpus), random)),
  (bytes, at, random, { corpus }) => insert(bytes, at, piece(random.pick(corpus), random)),
  (bytes, at, { pick }, { corpus }) => concat(bytes.subarray(0, at), pick(corpus).subarray(at)),
  (bytes, at, { below }) => concat(bytes.subarray(0, at), bytes.subarray(at + 1 + below(8))),
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at, { below }) => {
    const part = bytes.subarray(at, at + 1 + below(8));
    return insert(bytes, at, concat(...Array(2 << below(below(12))).fill(part)));
  },
];

/** `material` has the `corpus` to borrow from, and `words` that mean something to the parser. */
export function mutate(input, random, material) {
  let bytes = input.slice();
  for (let steps = 1 + random.below(1 + random.below(6)); steps > 0; steps--) {
    bytes = random.pick(STEPS)(bytes, random.below(bytes.length + 1), random, material);
  }
  return bytes.slice(0, MAX_LENGTH);
}
