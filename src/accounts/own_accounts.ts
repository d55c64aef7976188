/** Accounts that afpd keeps itself, as against those of the host. */
import { foldName } from "../charset/mod.ts";
import type { SrpVerifier } from "../uam/crypto/srp6a.ts";

export interface OwnAccount {
  name: string;
  /** Names for `valid users` and its like. They grant nothing on disk. */
  groups: string[];
  /** Who it acts as under root: a system account's name, or plain IDs. */
  actAs?: string | { uid: number; gid: number };
  /** Why it may not log in, whatever its password; else null. */
  barred: string | null;
  matches(password: string): Promise<boolean>;
  srp(): SrpVerifier | null;
  /** The password as eight bytes, which is what Randnum uses as its key. */
  randnum(): Uint8Array | null;
}

export interface OwnAccounts {
  /** It throws, naming the cause, when they cannot be read. */
  all(): readonly OwnAccount[];
  /** Whether SRP is set up. */
  hasSrp(): boolean;
  /** Takes as long as `matches`, for a user who does not exist. */
  matchNobody(password: string): Promise<void>;
  /** A secret that outlasts a restart where there is one, for the salts of users who do not exist. */
  secret(): Uint8Array;
  setPassword(name: string, password: string): Promise<void>;
}

/** The name as it stands, or else in any case. */
export function findNamed<T extends { name: string }>(
  list: readonly T[],
  name: string,
): T | undefined {
  const folded = foldName(name);
  return list.find((each) => each.name === name) ??
    list.find((each) => foldName(each.name) === folded);
}
