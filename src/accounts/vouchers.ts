import { randomBytes } from "../uam/crypto/numbers.ts";
import type { Account } from "./account.ts";

const REDEEM_MS = 60_000;

interface Voucher {
  account: Account;
  end(): void;
  /** It runs until the voucher is redeemed. */
  timer: ReturnType<typeof setTimeout> | null;
}

/** The gate carries a voucher to the monitor, and cannot make one up: it is 128 random bits. */
export class Vouchers {
  readonly #open = new Map<string, Voucher>();

  /** `end` is called once, when the session is over or was never started. */
  issue(account: Account, end: () => void): string {
    const text = randomBytes(16).toHex();
    this.#open.set(text, { account, end, timer: setTimeout(() => this.release(text), REDEEM_MS) });
    return text;
  }

  redeem(text: string): Account | null {
    const voucher = this.#open.get(text);
    if (!voucher?.timer) return null;
    clearTimeout(voucher.timer);
    voucher.timer = null;
    return voucher.account;
  }

  release(text: string): void {
    const voucher = this.#open.get(text);
    if (!voucher) return;
    this.#open.delete(text);
    clearTimeout(voucher.timer ?? undefined);
    voucher.end();
  }

  releaseAll(): void {
    for (const text of this.#open.keys()) this.release(text);
  }
}
