/** How much a cache keeps, and for how many milliseconds. */
export interface CacheLimits {
  entries: number;
  hitLifetime: number;
  missLifetime: number;
}

interface Slot<T> {
  answer: Promise<T | null>;
  expires: number;
}

/**
 * Keeps answers, null ones too, and lets callers share a lookup that is under way. A failure is
 * never kept. When it is full, the entry that has gone unused longest makes room.
 */
export class LookupCache<T> {
  readonly #slots = new Map<string, Slot<T>>();
  readonly #limits: CacheLimits;
  readonly #now: () => number;

  constructor(limits: CacheLimits, now: () => number = () => performance.now()) {
    this.#limits = limits;
    this.#now = now;
  }

  get(key: string, lookUp: () => Promise<T | null>): Promise<T | null> {
    const slots = this.#slots;
    const kept = slots.get(key);
    const slot = kept && kept.expires > this.#now() ? kept : this.#start(key, lookUp);
    slots.delete(key);
    slots.set(key, slot);
    if (slots.size > this.#limits.entries) slots.delete(slots.keys().next().value!);
    return slot.answer;
  }

  #start(key: string, lookUp: () => Promise<T | null>): Slot<T> {
    const { hitLifetime, missLifetime } = this.#limits;
    const slot = { answer: lookUp(), expires: Infinity };
    slot.answer.then(
      (value) => slot.expires = this.#now() + (value === null ? missLifetime : hitLifetime),
      () => this.#slots.get(key) === slot && this.#slots.delete(key),
    );
    return slot;
  }
}
