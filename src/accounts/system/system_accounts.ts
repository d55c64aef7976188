import type { GlobalOptions } from "../../config/mod.ts";
import { trusted } from "../../ipc/shape.ts";
import type { Account } from "../account.ts";
import { HelperPool, type StartHelper } from "../helper_pool.ts";
import { type Description, RULE_NAMES, type SystemOrder } from "./orders.ts";

/** Logins that may wait for PAM at once. */
const MOST_HELPERS = 64;

/** The host's accounts, seen from the verifier. Each method throws a `Refusal` to refuse. */
export class SystemAccounts {
  readonly #start: StartHelper;
  #global: GlobalOptions;
  #pool: HelperPool;
  #closing: Promise<unknown> = Promise.resolve();

  constructor(global: GlobalOptions, start: StartHelper) {
    this.#global = global;
    this.#start = start;
    this.#pool = this.#newPool();
  }

  /** A helper's sandbox follows the configuration that it started with, so all are replaced. */
  reconfigure(global: GlobalOptions): void {
    this.#global = global;
    this.#pool.retire();
    this.#pool = this.#newPool();
  }

  describe(): Promise<Description> {
    return this.#ask({ order: "describe" });
  }

  /** It opens PAM's session. Without a password it gives null for a user whom the host lacks. */
  admit(user: string, password: string | null, address: string): Promise<Account | null> {
    return this.#ask({ order: "admit", user, password, address });
  }

  /** The identity of a system account; for null, that of the guest account. */
  borrow(user: string | null): Promise<Account> {
    return this.#ask({ order: "borrow", user });
  }

  changePassword(user: string, old: string, wanted: string, address: string): Promise<void> {
    return this.#ask({ order: "change password", user, old, wanted, address });
  }

  /** One at a time: nobody waits for it, and it must not take the helpers from those who do. */
  closeSession(user: string, address: string): Promise<void> {
    const closed = this.#closing.then(() =>
      this.#ask<void>({ order: "close session", user, address })
    );
    this.#closing = closed.catch(() => {});
    return closed;
  }

  async close(): Promise<void> {
    await this.#closing;
    this.#pool.close();
  }

  #newPool(): HelperPool {
    return new HelperPool(() => this.#start("pam"), MOST_HELPERS);
  }

  #ask<T>(order: SystemOrder): Promise<T> {
    const rules = Object.fromEntries(RULE_NAMES.map((name) => [name, this.#global[name]]));
    return this.#pool.ask({ ...order, rules }, trusted<T>());
  }
}
