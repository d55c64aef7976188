import { Overlay } from "../overlay.ts";
import type { Changes, Row } from "../rows.ts";

/** The changes since the last commit. They are handed to the database a few at a time. */
export class Backlog extends Overlay {
  /** The ID of each change, in order. One that changes again after it was handed over comes twice. */
  #queue: number[] = [];
  #handed = 0;

  override absorb(changes: Changes): void {
    super.absorb(changes);
    for (const id of changes.keys()) this.#queue.push(id);
  }

  get allHanded(): boolean {
    return this.#handed === this.#queue.length;
  }

  hand(most: number): Changes {
    const part = new Map<number, Row | null>();
    for (const end = Math.min(this.#handed + most, this.#queue.length); this.#handed < end;) {
      const id = this.#queue[this.#handed++];
      part.set(id, this.changes.get(id)!);
    }
    return part;
  }

  /** Starts over, since the database has lost what it was handed. */
  rewind(): void {
    this.#queue = [...this.changes.keys()];
    this.#handed = 0;
  }
}
