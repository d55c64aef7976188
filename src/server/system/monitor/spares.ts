import { availableParallelism } from "node:os";
import type { SessionProcess } from "./session_process.ts";

const KEPT = 3;
/** A new session's first work goes first, unless it took the last spare but one. */
const REFILL_MS = 1000, URGENT_REFILL_MS = 5;
const AFTER_DEATH_MS = 1000;
const ATTEMPTS = 3;

/** Session processes that are started ahead, so that a login does not wait for one. */
export class Spares {
  readonly #make: () => SessionProcess;
  /** Oldest first, so that the first is the most likely to be ready. */
  readonly #kept: SessionProcess[] = [];
  readonly #mostStarting = availableParallelism() * 2;
  /** Logins that wait for their turn to start a process. */
  readonly #waiting: (() => void)[] = [];
  #starting = 0;
  #timer?: ReturnType<typeof setTimeout>;
  #closed = false;

  constructor(make: () => SessionProcess) {
    this.#make = make;
  }

  /** Resolves once there are enough, all ready. */
  async fill(): Promise<void> {
    while (!this.#closed && this.#kept.length < KEPT) {
      const spare = this.#make();
      this.#kept.push(spare);
      spare.child.exited.then(() => {
        const at = this.#kept.indexOf(spare);
        if (at < 0) return;
        this.#kept.splice(at, 1);
        this.#fillIn(AFTER_DEATH_MS);
      });
    }
    await Promise.all(this.#kept.map(({ ready }) => ready));
  }

  /** A process that is ready for its user. */
  async take(): Promise<SessionProcess> {
    for (let attempt = 0; attempt < ATTEMPTS + KEPT && !this.#closed; attempt++) {
      const spare = this.#kept.shift() ?? await this.#startOne();
      this.#fillIn(this.#kept.length > 1 ? REFILL_MS : URGENT_REFILL_MS);
      await spare.ready;
      if (spare.child.alive) return spare;
    }
    throw new Error("no session process could be started");
  }

  /** Takes back one that was given no user after all. */
  giveBack(spare: SessionProcess): void {
    if (this.#closed || this.#kept.length > KEPT) spare.child.kill();
    else this.#kept.unshift(spare);
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    for (const { child } of this.#kept.splice(0)) child.kill();
  }

  /** In a rush of logins, starting all at once would only make each of them late. */
  async #startOne(): Promise<SessionProcess> {
    if (this.#starting < this.#mostStarting) this.#starting++;
    else await new Promise<void>((turn) => this.#waiting.push(turn));
    try {
      const spare = this.#make();
      await spare.ready;
      return spare;
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#starting--;
    }
  }

  #fillIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    if (this.#closed) return;
    this.#timer = setTimeout(() => this.fill().catch(() => {}), milliseconds);
  }
}
