interface Lock {
  owner: object;
  start: bigint;
  end: bigint;
  exclusive: boolean;
}

/** Byte-range locks among the files that one process has open, for hosts without `fcntl`. */
export class LockTable {
  readonly #byFile = new Map<string, Lock[]>();

  get empty(): boolean {
    return this.#byFile.size === 0;
  }

  has(file: string): boolean {
    return this.#byFile.has(file);
  }

  /** A lock of another owner that is in the way of one with these properties. */
  conflict(file: string, wanted: Lock): Lock | undefined {
    return this.#byFile.get(file)?.find((held) =>
      held.owner !== wanted.owner && (held.exclusive || wanted.exclusive) &&
      held.start < wanted.end && wanted.start < held.end
    );
  }

  add(file: string, lock: Lock): boolean {
    if (this.conflict(file, lock)) return false;
    const locks = this.#byFile.get(file);
    if (locks) locks.push(lock);
    else this.#byFile.set(file, [lock]);
    return true;
  }

  /** Drops the owner's locks that lie within the range. */
  remove(file: string, owner: object, start: bigint, end: bigint): void {
    const kept = this.#byFile.get(file)
      ?.filter((held) => held.owner !== owner || held.start < start || held.end > end);
    if (kept?.length) this.#byFile.set(file, kept);
    else this.#byFile.delete(file);
  }
}
