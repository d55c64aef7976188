/** Passwords and their ageing as /etc/shadow has them, for a host without PAM. */
import { Result } from "../../wire/afp_error.ts";
import { cString, textAt } from "../c_memory.ts";
import { Refusal } from "../question.ts";
import type { Checker, Transaction } from "./checker.ts";
import { shadowOf, userNamed } from "./users.ts";

const DAY_MS = 86_400_000;

let crypt: ((password: string, setting: string) => string) | undefined;

function loadCrypt(): NonNullable<typeof crypt> {
  const { symbols } = Deno.dlopen("libcrypt.so.1", {
    crypt: { parameters: ["buffer", "buffer"], result: "u64" },
  });
  return (password, setting) => textAt(symbols.crypt(cString(password), cString(setting)));
}

function hashOf(name: string): string {
  return shadowOf(name)?.hash ?? userNamed(name)?.hash ?? "";
}

/**
 * Refuses an account that is locked or has expired. A lock is a `!` before a hash: alone, it only
 * means that no password was ever set, which is usual for those who log in by SRP or Kerberos.
 */
export function refuseBarred(name: string): void {
  if (/^!+[^!*]/.test(hashOf(name))) throw new Refusal("the account is locked");
  const expires = shadowOf(name)?.expires ?? -1;
  if (expires >= 0 && Date.now() / DAY_MS >= expires) throw new Refusal("the account has expired");
}

function begin(name: string): Transaction {
  return {
    authenticate(password) {
      const hash = hashOf(name);
      if (!/^[^!*]{13}/.test(hash) || (crypt ??= loadCrypt())(password, hash) !== hash) {
        throw new Refusal("wrong password");
      }
      return name;
    },
    checkAccount() {
      const { changed = -1, maxAge = -1, grace = -1 } = shadowOf(name) ?? {};
      const overdue = changed > 0 && maxAge >= 0
        ? Math.floor(Date.now() / DAY_MS) - changed - maxAge
        : 0;
      if (grace >= 0 && overdue > grace) {
        throw new Refusal("the account has been inactive too long");
      }
      return { passwordExpired: changed === 0 || overdue > 0 };
    },
    openSession() {},
    closeSession() {},
    [Symbol.dispose]() {},
  };
}

export function shadowChecker(whyNotPam: string): Checker {
  return {
    description: `/etc/shadow, as ${whyNotPam}`,
    begin,
    changePassword() {
      throw new Refusal("changing a system password takes PAM", Result.CallNotSupported);
    },
  };
}
