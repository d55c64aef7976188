/**
 * Slows guessing down without ever locking an account.
 *
 * Only refusals are held back, and longer with each failure of the address or the account. A guesser
 * could hang up rather than wait, or ask many times at once. So each refusal keeps a place for as long
 * as it is held, and once the places are taken, further proofs wait their turn. They never do from an
 * address at which the same account has logged in before.
 */
import { foldName } from "../charset/mod.ts";
import { Recent } from "../accounts/recent.ts";

/** Every refusal takes at least this long, which hides how much work went into it. */
export const SHORTEST_MS = 400;
export const LONGEST_MS = 8000;
/** Failures that cost only the shortest delay. Each further one doubles it. */
export const FREE_FAILURES = 3;
/** Refusals of one address, or of one account, that may be held at once. */
export const PLACES = 32;

const FAILURES_KEPT_MS = 15 * 60_000;
const SUCCESSES_KEPT_MS = 30 * 86_400_000;
const MOST_KEPT = 20_000;

/** An IPv6 host picks the last 64 bits of its address freely. */
function network(address: string): string {
  const bare = address.replace(/^::ffff:(?=[\d.]+$)|%.*$/gi, "");
  if (!URL.canParse(`http://[${bare}]`)) return bare;
  const [head, tail = []] = new URL(`http://[${bare}]`).hostname.slice(1, -1).split("::")
    .map((half) => half === "" ? [] : half.split(":"));
  return [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail].slice(0, 4).join(
    ":",
  );
}

interface Keys {
  address: string;
  account: string;
  pair: string;
}

function keysOf(address: string, user: string): Keys {
  const from = `from ${network(address)}`, as = `as ${foldName(user)}`;
  // Kerberos and guest logins name no account, and must not count as one.
  return { address: from, account: user ? as : `${from} alone`, pair: `${from} ${as}` };
}

/** One proof's passage. Exactly one of these must be called. */
export interface Turn {
  succeeded(): void;
  /** Resolves when the refusal may be sent. */
  failed(): Promise<void>;
  /** The proof was not judged. */
  cancel(): void;
}

export class BackOff {
  readonly #failures = new Recent<number>(FAILURES_KEPT_MS, MOST_KEPT);
  readonly #successes = new Recent<true>(SUCCESSES_KEPT_MS, MOST_KEPT);
  readonly #taken = new Map<string, number>();
  readonly #queue = new Set<() => void>();
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();

  /** Resolves when a proof may be checked; to null when `wanted` says no more before then. */
  turn(address: string, user: string, wanted: () => boolean): Promise<Turn | null> {
    const keys = keysOf(address, user);
    return new Promise((resolve) => {
      const attempt = (): void => {
        if (wanted() && this.#mustWait(keys)) return;
        this.#queue.delete(attempt);
        resolve(wanted() ? this.#begin(keys) : null);
      };
      this.#queue.add(attempt);
      attempt();
    });
  }

  /** Refusals that are being held are never sent. */
  close(): void {
    for (const timer of this.#timers) clearTimeout(timer);
  }

  #mustWait({ address, account, pair }: Keys): boolean {
    const full = (key: string): boolean => (this.#taken.get(key) ?? 0) >= PLACES;
    if (!this.#failures.get(address)) return false;
    return this.#successes.get(pair) ? full(pair) : full(address) || full(account);
  }

  #begin(keys: Keys): Turn {
    const began = performance.now();
    const all = Object.values(keys);
    const take = (count: number): void => {
      for (const key of all) {
        const taken = (this.#taken.get(key) ?? 0) + count;
        if (taken > 0) this.#taken.set(key, taken);
        else this.#taken.delete(key);
      }
    };
    const leave = (): void => {
      take(-1);
      for (const attempt of this.#queue) attempt();
    };
    take(1);
    return {
      cancel: leave,
      succeeded: () => {
        // Logging in to one's own account does not make up for guesses at another.
        this.#count(all, -(this.#failures.get(keys.pair) ?? 0));
        this.#successes.set(keys.pair, true);
        leave();
      },
      failed: async () => {
        const doublings = Math.max(0, this.#count(all, 1) - FREE_FAILURES);
        await this.#until(began + Math.min(LONGEST_MS, SHORTEST_MS * 2 ** doublings));
        leave();
      },
    };
  }

  /** Adds to the failures of each key, and gives the highest count. */
  #count(keys: string[], change: number): number {
    if (change === 0) return 0;
    return Math.max(...keys.map((key) => {
      const count = Math.max(0, (this.#failures.get(key) ?? 0) + change);
      this.#failures.set(key, count);
      return count;
    }));
  }

  #until(time: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.#timers.delete(timer);
        resolve();
      }, Math.max(0, time - performance.now()));
      this.#timers.add(timer);
    });
  }
}
