/**
 * SRP verifiers and Randnum keys are sealed under a key in a second file. Either is far quicker to
 * attack than a slow hash, and a copy of the password file alone must not give them away.
 */
import { xchacha20poly1305 } from "@noble/ciphers/chacha.js";
import { joined, randomBytes } from "../../uam/crypto/numbers.ts";

export type SealedField = "srp" | "randnum";

const NONCE_SIZE = 24;
const KEY_TEXT = /^afpd key 1 ([0-9a-f]{64})\s*$/;

export function newKeyText(): string {
  return `afpd key 1 ${randomBytes(32).toHex()}\n`;
}

export function parseKey(text: string): Uint8Array {
  const hex = text.match(KEY_TEXT)?.[1];
  if (!hex) throw new Error("it is not a key that this afpd can read");
  return Uint8Array.fromHex(hex);
}

/** A value opens only for the user and the field that it was sealed for. */
function cipher(key: Uint8Array, nonce: Uint8Array, user: string, field: SealedField) {
  return xchacha20poly1305(key, nonce, new TextEncoder().encode(`${field} ${user}`));
}

export function seal(key: Uint8Array, user: string, field: SealedField, value: Uint8Array): string {
  const nonce = randomBytes(NONCE_SIZE);
  return joined(nonce, cipher(key, nonce, user, field).encrypt(value)).toBase64();
}

export function unseal(
  key: Uint8Array,
  user: string,
  field: SealedField,
  text: string,
): Uint8Array {
  try {
    const bytes = Uint8Array.fromBase64(text);
    return cipher(key, bytes.subarray(0, NONCE_SIZE), user, field)
      .decrypt(bytes.subarray(NONCE_SIZE));
  } catch {
    throw new Error(`the key does not open the ${field} secret of ${user}; set the password again`);
  }
}
