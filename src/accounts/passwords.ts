/** Passwords as text and as bytes. */
import { macCodec } from "../charset/mod.ts";
import { randomBytes } from "../uam/crypto/numbers.ts";

/** The longest that any method can carry, in bytes. */
export const MAX_PASSWORD_SIZE = 256;
const RANDNUM_SIZE = 8;

/** Without the letters and digits that look alike. There are 32, so each is as likely. */
const ALPHABET = "abcdefghijkmnpqrstuvwxyz23456789";
const GENERATED_LENGTH = 20;

/** A password of 100 bits that needs no escaping in a URL or a shell. */
export function generatedPassword(): string {
  return Array.from(randomBytes(GENERATED_LENGTH), (byte) => ALPHABET[byte % 32]).join("");
}

/** No method says how its password is encoded: it is UTF-8 if it can be, else the Mac's code page. */
export function passwordText(bytes: Uint8Array, macCharset: string): string {
  const end = bytes.indexOf(0);
  const text = end < 0 ? bytes : bytes.subarray(0, end);
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(text);
  } catch {
    return macCodec(macCharset).decode(text);
  }
}

/** The key of the Randnum methods; null for a password that a classic Mac cannot type. */
export function randnumKey(password: string, macCharset: string): Uint8Array | null {
  const bytes = macCodec(macCharset).encode(password.normalize());
  if (!bytes || bytes.length > RANDNUM_SIZE) return null;
  return Uint8Array.from({ length: RANDNUM_SIZE }, (_, index) => bytes[index] ?? 0);
}
