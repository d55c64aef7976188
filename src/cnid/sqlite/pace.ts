/** A pause in the calls of this length counts as idle time. */
const PAUSE_MS = 50;
/** Changes wait at least this long, so that a trickle of them does not cost a commit each. */
const GATHER_MS = 500;
/** With changes this old or this many, calls no longer go first. */
const OLDEST_MS = 10_000;
const MOST_CHANGES = 131_072;
const RETRY_MS = 1000;
/** How many changes are written between two looks for calls: a few milliseconds of work. */
const SLICE = 512;
/** A call that must help writes this many changes for each one of its own. */
const SHARE = 4;

export type Progress = "committed" | "unfinished" | "refused";

/** Decides when waiting changes are written: in idle time, or under steady load a little per call. */
export class Pace {
  readonly #write: (most: number) => Progress;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #since = 0;
  #busy = false;
  #overdue = false;
  #refused = false;

  /** `write` writes up to `most` changes, and commits when none is left. */
  constructor(write: (most: number) => Progress) {
    this.#write = write;
  }

  /** Notes a call that made `made` changes, after which `waiting` wait in all. */
  called(made: number, waiting: number): void {
    this.#busy = true;
    if (made === 0) return;
    if (this.#timer === undefined) {
      this.#since = performance.now();
      this.#lookIn(GATHER_MS);
    }
    if (!this.#refused && (this.#overdue || waiting >= MOST_CHANGES)) this.write(made * SHARE);
  }

  /** Writes at once, and plans the rest. */
  write(most: number): Progress {
    const progress = this.#write(most);
    this.#refused = progress === "refused";
    if (progress === "committed") this.stop();
    else if (this.#refused) this.#lookIn(RETRY_MS);
    return progress;
  }

  #lookIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#look(), milliseconds);
    Deno.unrefTimer(this.#timer);
  }

  #look(): void {
    const busy = this.#busy;
    this.#busy = false;
    this.#overdue = performance.now() - this.#since >= OLDEST_MS;
    if (busy && !this.#overdue && !this.#refused) this.#lookIn(PAUSE_MS);
    else if (this.write(SLICE) === "unfinished") this.#lookIn(busy ? PAUSE_MS : 0);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#overdue = false;
  }
}
