/** The methods in which the password never travels: the verifier asks, and checks the response. */
import { equalBytes } from "@noble/ciphers/utils.js";
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { foldName } from "../charset/mod.ts";
import { DES_SIZE, desDecrypt, desEncrypt, shiftedKey } from "../uam/crypto/des.ts";
import { randomBytes } from "../uam/crypto/numbers.ts";
import { SrpServer } from "../uam/crypto/srp6a.ts";
import { SRP_SALT_SIZE, SRP_WIDTH } from "../uam/crypto/srp_group.ts";
import type { OwnAccount } from "./own_accounts.ts";
import { Refusal } from "./question.ts";

/** A user who does not exist gets one that looks the same, and that no response meets. */
export interface Challenge {
  values: Uint8Array[];
  /** Gives the server's own proof, where the method has one. It throws for a wrong response. */
  check(response: Uint8Array[]): Uint8Array[];
}

function wrong(account: OwnAccount | undefined, secret: unknown, kind: string): Refusal {
  if (!account) return new Refusal("no such user in the password file");
  return new Refusal(secret ? "wrong password" : `the account has no ${kind}`);
}

export function srpChallenge(
  user: string,
  account: OwnAccount | undefined,
  secret: Uint8Array,
): Challenge {
  const stored = account?.srp();
  // A made-up salt stays the same for a name, as a real one does.
  const madeUp = hmac(sha256, secret, new TextEncoder().encode(`salt ${foldName(user)}`));
  const verifier = stored ??
    { salt: madeUp.subarray(0, SRP_SALT_SIZE), verifier: randomBytes(SRP_WIDTH) };
  const server = new SrpServer(user, verifier);
  return {
    values: [verifier.salt, server.publicValue],
    check([theirs, proof]) {
      const ours = proof && server.check(theirs, proof);
      if (!ours || !stored) throw wrong(account, stored, "SRP verifier");
      return [ours];
    },
  };
}

export function randnumChallenge(account: OwnAccount | undefined, twoWay: boolean): Challenge {
  const stored = account?.randnum();
  const key = !stored ? randomBytes(DES_SIZE) : twoWay ? shiftedKey(stored) : stored;
  const number = randomBytes(DES_SIZE);
  return {
    values: [number],
    check([response, theirs]) {
      if (
        !equalBytes(desEncrypt(key, number), response) || !stored ||
        twoWay && theirs?.length !== DES_SIZE
      ) throw wrong(account, stored, "Randnum secret");
      return twoWay ? [desEncrypt(key, theirs)] : [];
    },
  };
}

/** The old and the new password of a Randnum change, each of which came under the other. */
export function randnumChange(
  account: OwnAccount | undefined,
  values: Uint8Array[],
): [Uint8Array, Uint8Array] {
  const old = account?.randnum();
  if (old && values.length === 2 && values.every(({ length }) => length === DES_SIZE)) {
    const wanted = desDecrypt(old, values[1]);
    if (equalBytes(desDecrypt(wanted, values[0]), old)) return [old, wanted];
  }
  throw wrong(account, old, "Randnum secret");
}
