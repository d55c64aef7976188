/** DHCAST128: a 128-bit Diffie-Hellman exchange, then the password under CAST5. */
import { MalformedError, Reader } from "../wire/reader.ts";
import { Writer } from "../wire/writer.ts";
import { cast5Decrypt, cast5Encrypt } from "./crypto/cast5.ts";
import {
  DHCAST128_GROUP,
  isSuccessor,
  KeyPair,
  newNonce,
  NONCE_SIZE,
  TO_CLIENT,
  TO_SERVER,
} from "./crypto/dhx.ts";
import { afterId, paddedText } from "./fields.ts";
import type { Exchange, Talk } from "./uam.ts";

const PASSWORD_SIZE = 64;
/** The server's signature has a place after the nonce, and clients expect zeros there. */
const SIGNATURE_SIZE = 16;
const MOST_TRIES = 16;

/** Some clients drop a leading zero byte from the key, so one without is picked. */
function agree(theirs: Uint8Array): { ours: Uint8Array; key: Uint8Array } {
  for (let tries = 1;; tries++) {
    const pair = new KeyPair(DHCAST128_GROUP);
    const key = pair.agree(theirs);
    if (key[0] !== 0 || tries === MOST_TRIES) return { ours: pair.publicValue, key };
  }
}

async function receivePasswords(first: Reader, talk: Talk, count: number): Promise<Uint8Array[]> {
  // As in Netatalk, a client that sends no public value is refused only at its next step.
  const theirs = first.remaining > 0
    ? first.bytes(DHCAST128_GROUP.width)
    : new KeyPair(DHCAST128_GROUP).publicValue;
  const { ours, key } = agree(theirs);
  const nonce = newNonce();
  const sealed = cast5Encrypt(
    key,
    TO_CLIENT,
    new Writer().bytes(nonce).zeros(SIGNATURE_SIZE).view(),
  );
  const request = await talk.reply(new Writer().u16(talk.id).bytes(ours).bytes(sealed));
  const secret = afterId(request, talk.id).bytes(NONCE_SIZE + count * PASSWORD_SIZE);
  const plain = new Reader(cast5Decrypt(key, TO_SERVER, secret));
  if (!isSuccessor(plain.bytes(NONCE_SIZE), nonce)) throw new MalformedError("a wrong nonce");
  return Array.from({ length: count }, () => paddedText(plain, PASSWORD_SIZE));
}

export const logIn: Exchange = async (first, talk) => {
  await talk.prove("password", ...await receivePasswords(first, talk, 1));
};

export const changePassword: Exchange = async (first, talk) => {
  const [wanted, old] = await receivePasswords(afterId(first, 0), talk, 2);
  await talk.prove("new password", old, wanted);
};
