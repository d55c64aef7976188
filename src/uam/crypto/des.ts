/** The one block of single DES that the Randnum methods use. */
import { createCipheriv, createDecipheriv } from "node:crypto";
import { joined } from "./numbers.ts";

export const DES_SIZE = 8;

function block(make: typeof createDecipheriv, key: Uint8Array, data: Uint8Array): Uint8Array {
  // Triple DES with one key three times is single DES.
  const cipher = make("des-ede3-cbc", joined(key, key, key), new Uint8Array(DES_SIZE));
  cipher.setAutoPadding(false);
  return joined(cipher.update(data), cipher.final());
}

export function desEncrypt(key: Uint8Array, data: Uint8Array): Uint8Array {
  return block(createCipheriv as unknown as typeof createDecipheriv, key, data);
}

export function desDecrypt(key: Uint8Array, data: Uint8Array): Uint8Array {
  return block(createDecipheriv, key, data);
}

/** The key of 2-Way Randnum: DES ignores each byte's low bit, and this makes it the high one. */
export function shiftedKey(password: Uint8Array): Uint8Array {
  return password.map((byte) => byte << 1);
}
