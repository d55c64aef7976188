import type { Fork, Volume } from "../volume/mod.ts";
import { AfpError } from "../wire/mod.ts";

/** The most forks that one session may have open, and the most ranges that it may have locked. */
export const MOST_FORKS = 8192, MOST_LOCKS = 16384;

/** A session's open forks, by the numbers that its client knows them by. */
export class ForkTable {
  /** The ranges locked through all of them. */
  locks = 0;
  readonly #forks = new Map<number, Fork>();
  #last = 0;

  requireRoom(): void {
    if (this.#forks.size < MOST_FORKS) return;
    throw new AfpError("TooManyFilesOpen", `a session may have ${MOST_FORKS} forks open`);
  }

  /** Numbers go round, so that a late request for a closed fork does not meet another. */
  add(fork: Fork): number {
    do this.#last = this.#last % 0xffff + 1; while (this.#forks.has(this.#last));
    this.#forks.set(this.#last, fork);
    return this.#last;
  }

  get(number: number): Fork {
    const fork = this.#forks.get(number);
    if (!fork) throw new AfpError("ParamErr", "no such fork is open");
    return fork;
  }

  /**
   * Takes a fork out of the table, for the caller to close. As with Netatalk, closing a fork that is
   * open for writing gives up the session's range locks on it, through whichever opening they came.
   */
  take(number: number): Fork {
    const fork = this.get(number);
    this.#forks.delete(number);
    this.locks -= fork.locks?.count ?? 0;
    if (this.locks === 0 || !fork.writable) return fork;
    for (const other of this.#forks.values()) {
      if (!other.locks?.count || !other.isTwinOf(fork)) continue;
      this.locks -= other.locks.count;
      other.locks.unlockAll();
    }
    return fork;
  }

  on(volume: Volume): [number, Fork][] {
    return [...this.#forks].filter(([, fork]) => fork.volume === volume);
  }
}
