/** CAST-128 (RFC 2144) with a 16-byte key, which is all that AFP uses. */
import { S } from "./cast5_boxes.ts";

const BLOCK = 8;
const ROUNDS = 16;

/**
 * The key schedule works on 32 bytes: x0 to xF, then z0 to zF. Each row of a mix is the word to
 * write, the word to read, and the five bytes that go through the boxes.
 */
const X = 0, Z = 16;
// deno-fmt-ignore
const MIXES = [
  [
    [Z + 0x0, X + 0x0, X + 0xd, X + 0xf, X + 0xc, X + 0xe, X + 0x8],
    [Z + 0x4, X + 0x8, Z + 0x0, Z + 0x2, Z + 0x1, Z + 0x3, X + 0xa],
    [Z + 0x8, X + 0xc, Z + 0x7, Z + 0x6, Z + 0x5, Z + 0x4, X + 0x9],
    [Z + 0xc, X + 0x4, Z + 0xa, Z + 0x9, Z + 0xb, Z + 0x8, X + 0xb],
  ],
  [
    [X + 0x0, Z + 0x8, Z + 0x5, Z + 0x7, Z + 0x4, Z + 0x6, Z + 0x0],
    [X + 0x4, Z + 0x0, X + 0x0, X + 0x2, X + 0x1, X + 0x3, Z + 0x2],
    [X + 0x8, Z + 0x4, X + 0x7, X + 0x6, X + 0x5, X + 0x4, Z + 0x1],
    [X + 0xc, Z + 0xc, X + 0xa, X + 0x9, X + 0xb, X + 0x8, Z + 0x3],
  ],
];
/** The box of the fifth byte, for each row of a mix. */
const MIX_BOXES = [6, 7, 4, 5];
/** After each mix, four subkeys: one hexadecimal digit for each of the five bytes just written. */
const TAPS = [
  ["89762", "ab546", "cd329", "ef10c"],
  ["32cd8", "10efd", "76893", "54ab7"],
  ["32cd9", "10efc", "76892", "54ab6"],
  ["89763", "ab547", "cd328", "ef10d"],
].map((rows) => rows.map((row) => [...row].map((digit) => parseInt(digit, 16))));

/** Sixteen masking keys, then sixteen rotation keys. */
function schedule(key: Uint8Array): Int32Array {
  if (key.length !== 16) throw new RangeError(`a CAST5 key of ${key.length} bytes`);
  const state = new Uint8Array(32);
  const words = new DataView(state.buffer);
  state.set(key);
  const boxes = ([a, b, c, d, e]: number[], last: number): number =>
    S[4][state[a]] ^ S[5][state[b]] ^ S[6][state[c]] ^ S[7][state[d]] ^ S[last][state[e]];
  const keys = new Int32Array(2 * ROUNDS);
  for (let step = 0; step < 8; step++) {
    MIXES[step % 2].forEach(([to, from, ...bytes], row) => {
      words.setInt32(to, words.getInt32(from) ^ boxes(bytes, MIX_BOXES[row]));
    });
    const written = step % 2 === 0 ? Z : X;
    TAPS[step % 4].forEach((bytes, row) => {
      keys[step * 4 + row] = boxes(bytes.map((byte) => written + byte), 4 + row);
    });
  }
  return keys;
}

function round(keys: Int32Array, index: number, data: number): number {
  const type = index % 3, mask = keys[index], turn = keys[ROUNDS + index] & 31;
  const mixed = type === 0 ? mask + data : type === 1 ? mask ^ data : mask - data;
  const i = mixed << turn | mixed >>> 32 - turn;
  const a = S[0][i >>> 24], b = S[1][i >>> 16 & 255], c = S[2][i >>> 8 & 255], d = S[3][i & 255];
  return type === 0 ? (a ^ b) - c + d : type === 1 ? a - b + c ^ d : (a + b ^ c) - d;
}

function cbc(key: Uint8Array, iv: Uint8Array, input: Uint8Array, encrypts: boolean): Uint8Array {
  if (input.length % BLOCK !== 0) throw new RangeError(`${input.length} bytes are no whole blocks`);
  const keys = schedule(key);
  const chain = new Uint8Array(BLOCK + input.length);
  chain.set(iv);
  chain.set(input, BLOCK);
  const from = new DataView(chain.buffer);
  const to = encrypts ? from : new DataView(chain.slice().buffer);
  for (let at = BLOCK; at < chain.length; at += BLOCK) {
    const high = from.getInt32(at - BLOCK), low = from.getInt32(at - BLOCK + 4);
    let left = from.getInt32(at) ^ (encrypts ? high : 0);
    let right = from.getInt32(at + 4) ^ (encrypts ? low : 0);
    for (let count = 0; count < ROUNDS; count++) {
      [left, right] = [right, left ^ round(keys, encrypts ? count : ROUNDS - 1 - count, right)];
    }
    to.setInt32(at, right ^ (encrypts ? 0 : high));
    to.setInt32(at + 4, left ^ (encrypts ? 0 : low));
  }
  return new Uint8Array(to.buffer, BLOCK);
}

/** CBC mode, without padding. */
export function cast5Encrypt(key: Uint8Array, iv: Uint8Array, plain: Uint8Array): Uint8Array {
  return cbc(key, iv, plain, true);
}

export function cast5Decrypt(key: Uint8Array, iv: Uint8Array, secret: Uint8Array): Uint8Array {
  return cbc(key, iv, secret, false);
}
