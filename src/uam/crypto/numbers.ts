/** Large unsigned numbers and their big-endian bytes. Workers use it, so it imports nothing. */

export function toNumber(bytes: Uint8Array): bigint {
  return BigInt(`0x0${bytes.toHex()}`);
}

/** Exactly `width` bytes: zeros in front of a short number, and the low bytes of a long one. */
export function toBytes(value: bigint, width: number): Uint8Array {
  return Uint8Array.fromHex(BigInt.asUintN(width * 8, value).toString(16).padStart(width * 2, "0"));
}

export function randomBytes(count: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(count));
}

export function joined(...parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Montgomery's ladder: the same two multiplications for each bit, whatever its value. */
export function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  const pair = [1n, base % modulus];
  for (const digit of exponent.toString(2)) {
    const bit = Number(digit);
    pair[1 - bit] = pair[0] * pair[1] % modulus;
    pair[bit] = pair[bit] * pair[bit] % modulus;
  }
  return pair[0];
}
