/** SRP-6a as Apple's AFP computes it: SHA-1, and a session key of 40 bytes by MGF1. */
import { equalBytes } from "@noble/ciphers/utils.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { joined, power, randomBytes, toBytes, toNumber } from "./numbers.ts";
import { SRP_GENERATOR as G, SRP_PRIME as N, SRP_SALT_SIZE, SRP_WIDTH } from "./srp_group.ts";

/** What a server keeps in place of a password. */
export interface SrpVerifier {
  salt: Uint8Array;
  verifier: Uint8Array;
}

/** What each side shows the other. */
export interface SrpProofs {
  client: Uint8Array;
  server: Uint8Array;
}

const EXPONENT_SIZE = 32;

const hash = (...parts: Uint8Array[]): Uint8Array => sha1(joined(...parts));
const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
const padded = (value: bigint): Uint8Array => toBytes(value, SRP_WIDTH);
const stripped = (value: bigint): Uint8Array =>
  toBytes(value, Math.ceil(value.toString(16).length / 2));

const MULTIPLIER = toNumber(hash(padded(N), padded(G)));
const GROUP_HASH = toBytes(toNumber(hash(stripped(N))) ^ toNumber(hash(stripped(G))), 20);

function passwordExponent(user: string, password: string, salt: Uint8Array): bigint {
  return toNumber(hash(salt, hash(utf8(`${user}:${password}`))));
}

const scrambler = (a: bigint, b: bigint): bigint => toNumber(hash(padded(a), padded(b)));

function proofs(user: string, salt: Uint8Array, a: Uint8Array, b: bigint, s: bigint): SrpProofs {
  const key = joined(...[0n, 1n].map((counter) => hash(stripped(s), toBytes(counter, 4))));
  const client = hash(GROUP_HASH, hash(utf8(user)), salt, a, stripped(b), key);
  return { client, server: hash(a, client, key) };
}

export function makeSrpVerifier(
  user: string,
  password: string,
  salt: Uint8Array = randomBytes(SRP_SALT_SIZE),
): SrpVerifier {
  return { salt, verifier: padded(power(G, passwordExponent(user, password, salt), N)) };
}

/** The server's side of one exchange. */
export class SrpServer {
  readonly #user: string;
  readonly #salt: Uint8Array;
  readonly #verifier: bigint;
  #exponent: bigint;
  #public: bigint;

  constructor(user: string, { salt, verifier }: SrpVerifier) {
    this.#user = user;
    this.#salt = salt;
    this.#verifier = toNumber(verifier);
    // Whether Macs hash a leading zero byte is not known, so ours never has one.
    do {
      this.#exponent = toNumber(randomBytes(EXPONENT_SIZE));
      this.#public = (MULTIPLIER * this.#verifier + power(G, this.#exponent, N)) % N;
    } while (this.publicValue[0] === 0);
  }

  get publicValue(): Uint8Array {
    return padded(this.#public);
  }

  /** The server's proof, or null when the client's is wrong. */
  check(clientValue: Uint8Array, clientProof: Uint8Array): Uint8Array | null {
    const a = toNumber(clientValue), b = this.#public;
    if (a === 0n || a >= N) return null;
    const secret = power(a * power(this.#verifier, scrambler(a, b), N), this.#exponent, N);
    return [stripped(a), padded(a)]
      .map((spelling) => proofs(this.#user, this.#salt, spelling, b, secret))
      .find(({ client }) => equalBytes(client, clientProof))?.server ?? null;
  }
}

/** The client's side of one exchange. */
export function srpClient(
  user: string,
  password: string,
  salt: Uint8Array,
  serverValue: Uint8Array,
): SrpProofs & { publicValue: Uint8Array } {
  const b = toNumber(serverValue);
  if (b === 0n || b >= N) throw new Error("the server's SRP value is out of range");
  const exponent = toNumber(randomBytes(EXPONENT_SIZE));
  const a = power(G, exponent, N), x = passwordExponent(user, password, salt);
  const base = b + N - MULTIPLIER * power(G, x, N) % N;
  const secret = power(base, exponent + scrambler(a, b) * x, N);
  return { publicValue: padded(a), ...proofs(user, salt, stripped(a), b, secret) };
}
