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

/** A file on which the fork's byte 0 is locked at `origin`. */
interface Target {
  file: HostFile;
  origin: bigint;
}

/** A range as the start and length of a lock on a file. All beyond the span shares its last byte. */
function onFile({ origin }: Target, start: bigint, end: bigint): [bigint, bigint] {
  const from = start < SPAN ? start : SPAN - 1n;
  return [origin + from, (end < SPAN ? end : SPAN) - from];
}

/** The byte ranges that one open fork has locked. The kernel judges them against everyone else's. */
export class RangeLocks {
  readonly #targets: Target[];
  readonly #writable: boolean;
  /** In rising order; they never overlap. */
  readonly #ranges: Range[] = [];

  constructor(file: HostFile, kind: ForkKind, writable: boolean) {
    this.#targets = [{ file, origin: ORIGIN[kind] }];
    this.#writable = writable;
  }

  /** From now on, locks also go where a resource fork's bytes lie, as Netatalk and Samba put them. */
  alsoOn(file: HostFile, offset: number): void {
    this.#targets.push({ file, origin: BigInt(offset) });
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

  #release(start: bigint, end: bigint): void {
    for (const target of this.#targets) target.file.unlock(...onFile(target, start, end));
  }

  lock(start: bigint, end: bigint): void {
    const index = this.#firstAfter(start);
    if (index < this.#ranges.length && this.#ranges[index].start < end) {
      throw new AfpError("RangeOverlap", "this fork has part of the range locked already");
    }
    for (const target of this.#targets) {
      const [from, length] = onFile(target, start, end);
      const taken = target.file.lock(from, length, this.#writable);
      // A file open for reading can only share a lock, so it looks whether it is alone.
      if (taken && (this.#writable || target.file.lockedByOther(from, length) === null)) continue;
      this.#release(start, end);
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
    this.#release(start, end);
    this.#ranges.splice(index, 1);
  }

  unlockAll(): void {
    for (const { start, end } of this.#ranges.splice(0)) this.#release(start, end);
  }

  /** How many of `count` bytes from `offset` come before anyone else's lock. */
  freeFrom(offset: number, count: number): number {
    const start = BigInt(offset);
    let free = count;
    for (const target of this.#targets) {
      // The kernel names any one lock in the range, not the first.
      while (free > 0) {
        const [from, length] = onFile(target, start, start + BigInt(free));
        const lock = target.file.lockedByOther(from, length);
        if (lock === null) break;
        free = lock > from ? Number(lock - from) : 0;
      }
    }
    return free;
  }
}
