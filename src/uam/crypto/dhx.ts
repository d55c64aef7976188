/** What both sides of DHCAST128 and DHX2 compute. */
import { MalformedError } from "../../wire/reader.ts";
import { power, randomBytes, toBytes, toNumber } from "./numbers.ts";

export interface Group {
  prime: bigint;
  generator: bigint;
  /** The prime's size in bytes, which is that of every number on the wire. */
  width: number;
}

export const NONCE_SIZE = 16;
export const TO_SERVER = new TextEncoder().encode("LWallace");
export const TO_CLIENT = new TextEncoder().encode("CJalbert");

/** The protocol fixes this group. */
export const DHCAST128_GROUP: Group = {
  prime: 0xba2873dfb06057d43f2024744ceee75bn,
  generator: 7n,
  width: 16,
};

/**
 * The first safe prime that is 11 modulo 24, so that 2 generates the group, at or after the number
 * whose bytes are SHA-512("afpd DHX2 0") and SHA-512("afpd DHX2 1"), with the top bit set. It has the
 * size that Macs get from Netatalk, and no other protocol shares it.
 */
export const DHX2_GROUP: Group = {
  prime: BigInt(
    "0x8dcd0b6dc53a5d646adae2294f878db741fcf16abd53f5cf4563393f8b3ff32a" +
      "23a3529684fbf11196951f850feaa321c6b01601181ef8897e2dfec9dc0c91a7" +
      "f21f1e3023bb614ee3c98199d3f48090a31b4d00621afa28bf75d7e86a9bd371" +
      "91009ed34e3c7cbad324fe1ed97282921793821c499e3394c2b9bbedffca2d3b",
  ),
  generator: 2n,
  width: 128,
};

const EXPONENT_SIZE = 32;

/** One side's part in one exchange. */
export class KeyPair {
  readonly publicValue: Uint8Array;
  readonly #group: Group;
  readonly #exponent = toNumber(randomBytes(EXPONENT_SIZE));

  constructor(group: Group) {
    this.#group = group;
    this.publicValue = toBytes(power(group.generator, this.#exponent, group.prime), group.width);
  }

  /** The shared secret at full width. It refuses a public value that would make it guessable. */
  agree(theirs: Uint8Array): Uint8Array {
    const { prime, width } = this.#group;
    const value = toNumber(theirs);
    if (value < 2n || value > prime - 2n) throw new MalformedError("a public value out of range");
    return toBytes(power(value, this.#exponent, prime), width);
  }
}

/** Neither it nor its successor starts with a zero byte, which some clients would drop. */
export function newNonce(): Uint8Array {
  const nonce = randomBytes(NONCE_SIZE);
  nonce[0] = nonce[0] & 0x7f | 0x40;
  return nonce;
}

export function successor(nonce: Uint8Array): Uint8Array {
  return toBytes(toNumber(nonce) + 1n, nonce.length);
}

export function isSuccessor(answer: Uint8Array, nonce: Uint8Array): boolean {
  return toNumber(answer) === toNumber(successor(nonce));
}
