/** DHCAST128 and DHX2. A change of password opens with an ID of zero, and carries two. */
import { md5 } from "@noble/hashes/legacy.js";
import { cast5Decrypt, cast5Encrypt } from "../../uam/crypto/cast5.ts";
import {
  DHCAST128_GROUP,
  isSuccessor,
  KeyPair,
  NONCE_SIZE,
  successor,
  TO_CLIENT,
  TO_SERVER,
} from "../../uam/crypto/dhx.ts";
import { joined, randomBytes, toNumber } from "../../uam/crypto/numbers.ts";
import { Reader, Writer } from "../../wire/mod.ts";
import { type Conversation, passwordField, unproved } from "./conversation.ts";

type Passwords = (string | Uint8Array)[];

const SMALLEST_PRIME = 64, LARGEST_PRIME = 1024;

function opening(passwords: Passwords): Writer {
  return passwords.length > 1 ? new Writer().u16(0) : new Writer();
}

export async function dhcast128(talk: Conversation, passwords: Passwords): Promise<void> {
  const fields = passwords.map((password) => passwordField(password, 64));
  const pair = new KeyPair(DHCAST128_GROUP);
  const reply = await talk.send("key exchange", opening(passwords).bytes(pair.publicValue));
  const id = reply.u16();
  const key = pair.agree(reply.bytes(DHCAST128_GROUP.width));
  const nonce = cast5Decrypt(key, TO_CLIENT, reply.bytes(NONCE_SIZE));
  const sealed = cast5Encrypt(key, TO_SERVER, joined(successor(nonce), ...fields));
  await talk.finish("password", new Writer().u16(id).bytes(sealed));
}

export async function dhx2(talk: Conversation, passwords: Passwords): Promise<void> {
  const fields = passwords.map((password) => passwordField(password, 256));
  const first = await talk.send("choice of method", opening(passwords));
  const id = first.u16(), generator = BigInt(first.u32()), prime = first.str16();
  if (prime.length < SMALLEST_PRIME || prime.length > LARGEST_PRIME) {
    throw new Error(`the server's prime has ${prime.length * 8} bits`);
  }
  const pair = new KeyPair({ prime: toNumber(prime), generator, width: prime.length });
  const key = md5(pair.agree(first.bytes(prime.length)));
  const nonce = randomBytes(NONCE_SIZE);
  const second = await talk.send(
    "key exchange",
    new Writer().u16(id).bytes(pair.publicValue).bytes(cast5Encrypt(key, TO_SERVER, nonce)),
  );
  const nextId = second.u16();
  const nonces = new Reader(cast5Decrypt(key, TO_CLIENT, second.bytes(2 * NONCE_SIZE)));
  if (!isSuccessor(nonces.bytes(NONCE_SIZE), nonce)) throw unproved();
  const sealed = cast5Encrypt(key, TO_SERVER, joined(successor(nonces.rest()), ...fields));
  await talk.finish("password", new Writer().u16(nextId).bytes(sealed));
}
