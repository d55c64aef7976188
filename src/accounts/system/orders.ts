/** What the verifier asks of a helper that has PAM and the host's accounts. */
import type { GlobalOptions } from "../../config/mod.ts";

export const RULE_NAMES = [
  "ad domain",
  "nt domain",
  "nt separator",
  "guest account",
  "force user",
  "force group",
  "admin group",
  "valid shellcheck",
] as const;

/** The options that decide who a name stands for, and who that acts as. */
export type Rules = Pick<GlobalOptions, typeof RULE_NAMES[number]>;

export type SystemOrder =
  /** How passwords are checked, and what is wrong with the rules. */
  | { order: "describe" }
  /** A login. Without a password, the user has been proved in another way. */
  | { order: "admit"; user: string; password: string | null; address: string }
  /** The identity of a system account for one that is not the host's; for null, the guest's. */
  | { order: "borrow"; user: string | null }
  | { order: "close session"; user: string; address: string }
  | { order: "change password"; user: string; old: string; wanted: string; address: string };

export interface Description {
  checker: string;
  problems: string[];
}
