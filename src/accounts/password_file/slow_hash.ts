/** Passwords at rest, by scrypt. Each hash carries its own cost, so that the cost can rise. */
import { scrypt } from "node:crypto";
import { equalBytes } from "@noble/ciphers/utils.js";
import { randomBytes } from "../../uam/crypto/numbers.ts";

/** log2 N, r and p: 32 MiB. The C library would keep any smaller block, once for each thread. */
const COST = [15, 8, 1];
const MOST_MEMORY = 300 * 1024 * 1024;
const HASH = /^scrypt\$(\d+)\$(\d+)\$(\d+)\$((?:[0-9a-f]{2})+)\$([0-9a-f]{64})$/;
/** Hashes that run at once. It bounds the memory that a flood of logins can take. */
const LANES = 2;

const lanes: Promise<unknown>[] = Array.from({ length: LANES }, () => Promise.resolve());

function derive(password: string, salt: Uint8Array, [logN, r, p]: number[]): Promise<Uint8Array> {
  const result = lanes.shift()!.then(() =>
    new Promise<Uint8Array>((resolve, reject) => {
      const options = { N: 2 ** logN, r, p, maxmem: MOST_MEMORY };
      scrypt(password.normalize(), salt, 32, options, (error, hash) => {
        if (error) reject(error);
        else resolve(new Uint8Array(hash));
      });
    })
  );
  lanes.push(result.catch(() => {}));
  return result;
}

export async function slowHash(password: string): Promise<string> {
  const salt = randomBytes(16);
  return ["scrypt", ...COST, salt.toHex(), (await derive(password, salt, COST)).toHex()].join("$");
}

export async function matchesHash(password: string, stored: string): Promise<boolean> {
  const [, logN, r, p, salt, hash] = stored.match(HASH) ?? [];
  if (!hash) throw new Error("a hash in the password file is damaged");
  const derived = await derive(password, Uint8Array.fromHex(salt), [logN, r, p].map(Number));
  return equalBytes(derived, Uint8Array.fromHex(hash));
}
