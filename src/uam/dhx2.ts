/** DHX2: Diffie-Hellman in a group of the server's, a nonce each way, then the password. */
import { createHash } from "node:crypto";
import { MalformedError, Reader } from "../wire/reader.ts";
import { Writer } from "../wire/writer.ts";
import { cast5Decrypt, cast5Encrypt } from "./crypto/cast5.ts";
import {
  DHX2_GROUP,
  isSuccessor,
  KeyPair,
  newNonce,
  NONCE_SIZE,
  successor,
  TO_CLIENT,
  TO_SERVER,
} from "./crypto/dhx.ts";
import { joined, toBytes } from "./crypto/numbers.ts";
import { afterId, paddedText } from "./fields.ts";
import type { Exchange, Talk } from "./uam.ts";

const PASSWORD_SIZE = 256;

async function receivePasswords(talk: Talk, count: number): Promise<Uint8Array[]> {
  const { prime, generator, width } = DHX2_GROUP;
  const pair = new KeyPair(DHX2_GROUP);
  const group = new Writer().u16(talk.id).u32(Number(generator)).str16(toBytes(prime, width));
  const second = afterId(await talk.reply(group.bytes(pair.publicValue)), talk.id);

  const key = createHash("md5").update(pair.agree(second.bytes(width))).digest();
  const theirNonce = cast5Decrypt(key, TO_SERVER, second.bytes(NONCE_SIZE));
  const nonce = newNonce();
  const nonces = cast5Encrypt(key, TO_CLIENT, joined(successor(theirNonce), nonce));
  const third = await talk.reply(new Writer().u16(talk.id + 1).bytes(nonces));

  // Clients differ in which of the two IDs they repeat, and old ones add ten bytes at the end.
  if (![talk.id, talk.id + 1].includes(third.u16())) throw new MalformedError("a wrong ID");
  const secret = third.bytes(NONCE_SIZE + count * PASSWORD_SIZE);
  const plain = new Reader(cast5Decrypt(key, TO_SERVER, secret));
  if (!isSuccessor(plain.bytes(NONCE_SIZE), nonce)) throw new MalformedError("a wrong nonce");
  return Array.from({ length: count }, () => paddedText(plain, PASSWORD_SIZE));
}

export const logIn: Exchange = async (_, talk) => {
  await talk.prove("password", ...await receivePasswords(talk, 1));
};

export const changePassword: Exchange = async (first, talk) => {
  afterId(first, 0);
  const [wanted, old] = await receivePasswords(talk, 2);
  await talk.prove("new password", old, wanted);
};
