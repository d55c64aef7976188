/** A map that forgets an entry some time after it was set, and the oldest when it is full. */
export class Recent<T> {
  /** Oldest first. */
  readonly #entries = new Map<string, { value: T; ends: number }>();
  readonly #lifetime: number;
  readonly #capacity: number;

  constructor(milliseconds: number, capacity: number) {
    this.#lifetime = milliseconds;
    this.#capacity = capacity;
  }

  get(key: string): T | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.ends > performance.now() ? entry.value : undefined;
  }

  /** Gives an entry once. */
  take(key: string): T | undefined {
    const value = this.get(key);
    this.#entries.delete(key);
    return value;
  }

  set(key: string, value: T): void {
    const now = performance.now();
    this.#entries.delete(key);
    for (const [oldest, { ends }] of this.#entries) {
      if (ends > now && this.#entries.size < this.#capacity) break;
      this.#entries.delete(oldest);
    }
    this.#entries.set(key, { value, ends: now + this.#lifetime });
  }
}
