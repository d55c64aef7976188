import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { checkPrimeSync, createHash } from "node:crypto";
import { cast5Decrypt, cast5Encrypt } from "../../src/uam/crypto/cast5.ts";
import { desDecrypt, desEncrypt } from "../../src/uam/crypto/des.ts";
import { DHX2_GROUP, successor } from "../../src/uam/crypto/dhx.ts";
import { power, toBytes } from "../../src/uam/crypto/numbers.ts";
import { SRP_PRIME } from "../../src/uam/crypto/srp_group.ts";
import { testNeeding } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";

const hex = (text) => Uint8Array.fromHex(text);

Deno.test("CAST5 meets the vector of RFC 2144", () => {
  const key = hex("0123456712345678234567893456789a"), zero = new Uint8Array(8);
  strictEqual(cast5Encrypt(key, zero, hex("0123456789abcdef")).toHex(), "238b4fe5847e44b2");
  strictEqual(cast5Decrypt(key, zero, hex("238b4fe5847e44b2")).toHex(), "0123456789abcdef");
});

// So many keys and blocks read every entry of every box.
testNeeding(["openssl"], "CAST5 in CBC mode agrees with OpenSSL", async () => {
  const random = seeded(2144);
  for (let round = 0; round < 80; round++) {
    const key = random.bytes(16), iv = random.bytes(8), plain = random.bytes(528);
    const cipher = ["-cast5-cbc", "-nopad", "-provider", "legacy", "-provider", "default"];
    const args = ["enc", ...cipher, "-a", "-K", key.toHex(), "-iv", iv.toHex()];
    const theirs = Uint8Array.fromBase64((await run("openssl", args, { input: plain })).stdout);
    deepStrictEqual(cast5Encrypt(key, iv, plain), theirs);
    deepStrictEqual(cast5Decrypt(key, iv, theirs), plain);
  }
});

Deno.test("DES meets the vector of FIPS 81", () => {
  const key = hex("0123456789abcdef"), plain = new TextEncoder().encode("Now is t");
  strictEqual(desEncrypt(key, plain).toHex(), "3fa40e8a984d4815");
  deepStrictEqual(desDecrypt(key, hex("3fa40e8a984d4815")), plain);
});

Deno.test("the primes are safe, and DHX2's lies just after its seed", () => {
  const { prime, generator } = DHX2_GROUP;
  for (const p of [prime, SRP_PRIME]) ok(checkPrimeSync(p) && checkPrimeSync(p >> 1n));
  strictEqual(power(generator, prime >> 1n, prime), prime - 1n);
  const seed = [0, 1].map((part) => createHash("sha512").update(`afpd DHX2 ${part}`).digest("hex"));
  strictEqual(prime - (BigInt(`0x${seed.join("")}`) | 1n << 1023n), 102425n);
});

Deno.test("numbers keep their width", () => {
  strictEqual(toBytes(0x102n, 4).toHex(), "00000102");
  strictEqual(successor(hex("0000ffff")).toHex(), "00010000");
  strictEqual(successor(hex("ffffffff")).toHex(), "00000000");
});
