import { equalBytes } from "@noble/ciphers/utils.js";
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { randomBytes } from "../uam/crypto/numbers.ts";
import { makeSrpVerifier } from "../uam/crypto/srp6a.ts";
import { Result } from "../wire/mod.ts";
import type { OwnAccount, OwnAccounts } from "./own_accounts.ts";
import { MAX_PASSWORD_SIZE, randnumKey } from "./passwords.ts";
import { Refusal } from "./question.ts";

/** An account that a program hands to the server. It is plain data. */
export interface SuppliedAccount {
  name: string;
  password: string;
  /** For `valid users` and its like. */
  groups?: string[];
  /** Who it acts as in system mode under root. The default is the guest account. */
  actAs?: { uid: number; gid: number };
}

export type SuppliedAccounts = readonly SuppliedAccount[];

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text.normalize());

function check({ name, password, actAs }: SuppliedAccount): void {
  if (typeof name !== "string" || name === "") throw new Error("an account has no name");
  if (typeof password !== "string" || !password || utf8(password).length > MAX_PASSWORD_SIZE) {
    throw new Error(`the account "${name}" needs a password of 1 to ${MAX_PASSWORD_SIZE} bytes`);
  }
  if (actAs && ![actAs.uid, actAs.gid].every((id) => Number.isInteger(id) && id >= 0)) {
    throw new Error(`the account "${name}" needs whole numbers as its uid and gid`);
  }
}

/** It throws for an account that nobody could log in to. */
export function suppliedAccounts(list: SuppliedAccounts, macCharset: string): OwnAccounts {
  list.forEach(check);
  const secret = randomBytes(32);
  const digest = (password: string): Uint8Array => hmac(sha256, secret, utf8(password));
  const accounts = list.map(({ name, password, groups = [], actAs }): OwnAccount => {
    let srp: ReturnType<OwnAccount["srp"]>;
    return {
      name: name.normalize(),
      groups,
      actAs,
      barred: null,
      matches: (given) => Promise.resolve(equalBytes(digest(given), digest(password))),
      srp: () => srp ??= makeSrpVerifier(name.normalize(), password.normalize()),
      randnum: () => randnumKey(password, macCharset),
    };
  });
  return {
    all: () => accounts,
    hasSrp: () => false,
    matchNobody: () => Promise.resolve(),
    secret: () => secret,
    setPassword: () =>
      Promise.reject(new Refusal("this password is fixed", Result.CallNotSupported)),
  };
}
