import type { HostFile } from "../host/mod.ts";
import { AfpError } from "../wire/mod.ts";
import type { ForkKind } from "./share_modes.ts";

/** Each fork has this many lockable bytes. Both lie on the data file, below the share modes. */
const SPAN = 1n << 61n;
const ORIGIN = { data: 0n, resource: 1n << 62n } as const;

/** The end of a lock that covers all that the fork may ever hold. */
export const LOCK_TO_END = (1n << 63n) - 1n;

interface Range {
  start: bigint;
  end: bigint;
}

/** The byte ranges that one open fork has locked. The kernel judges them against everyone else's. */
export class RangeLocks {
  readonly #file: HostFile;
  readonly #origin: bigint;
  readonly #writable: boolean;
  /** In rising order; they never overlap. */
  readonly #ranges: Range[] = [];

  constructor(file: HostFile, kind: ForkKind, writable: boolean) {
    this.#file = file;
    this.#origin = ORIGIN[kind];
    this.#writable = writable;
  }

  get count(): number {
    return this.#ranges.length;
  }

  describe(): { start: string; end: string }[] {
    return this.#ranges.map(({ start, end }) => ({ start: String(start), end: String(end) }));
  }

  /** The index of the first range that ends after `position`. */
  #firstAfter(position: bigint): number {
    let low = 0;
    for (let high = this.#ranges.length; low < high;) {
      const middle = low + high >> 1;
      if (this.#ranges[middle].end > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** A range as the start and length of a lock on the file. All beyond the span shares its last byte. */
  #onFile(start: bigint, end: bigint): [bigint, bigint] {
    const from = start < SPAN ? start : SPAN - 1n;
    return [this.#origin + from, (end < SPAN ? end : SPAN) - from];
  }

  lock(start: bigint, end: bigint): void {
    const index = this.#firstAfter(start);
    if (index < this.#ranges.length && this.#ranges[index].start < end) {
      throw new AfpError("RangeOverlap", "this fork has part of the range locked already");
    }
    const [from, length] = this.#onFile(start, end);
    if (!this.#file.lock(from, length, this.#writable)) {
      throw new AfpError("LockErr", "another fork has part of the range locked");
    }
    // A file open for reading can only share a lock, so it looks whether it is alone.
    if (!this.#writable && this.#file.lockedByOther(from, length) !== null) {
      this.#file.unlock(from, length);
      throw new AfpError("LockErr", "another fork has part of the range locked");
    }
    this.#ranges.splice(index, 0, { start, end });
  }

  unlock(start: bigint, end: bigint): void {
    const index = this.#firstAfter(start);
    const range = this.#ranges[index];
    if (range?.start !== start || range.end !== end) {
      throw new AfpError("RangeNotLocked", "this fork holds no such lock");
    }
    this.#file.unlock(...this.#onFile(start, end));
    this.#ranges.splice(index, 1);
  }

  unlockAll(): void {
    for (const { start, end } of this.#ranges.splice(0)) {
      this.#file.unlock(...this.#onFile(start, end));
    }
  }

  /** How many of `count` bytes from `offset` come before anyone else's lock. */
  freeFrom(offset: number, count: number): number {
    let free = count;
    // The kernel names any one lock in the range, not the first.
    while (free > 0) {
      const [from, length] = this.#onFile(BigInt(offset), BigInt(offset) + BigInt(free));
      const lock = this.#file.lockedByOther(from, length);
      if (lock === null) break;
      free = lock > from ? Number(lock - from) : 0;
    }
    return free;
  }
}
