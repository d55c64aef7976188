import { openLibc } from "../../../host/libc.ts";

/** Seconds with work in them between two collections. */
const BUSY_SECONDS = 20;

/** The monitor's flags for V8 expose it. */
const { gc } = globalThis as { gc?(how: { type: "major"; flavor: string }): void };

/** Keeps a session's process small. V8 lets garbage lie until there is much, and there are many. */
export class Memory {
  readonly #libc = openLibc({ malloc_trim: { parameters: ["usize"], result: "i32" } });
  #seconds = 0;

  /** Notes a second in which there was work. */
  worked(): void {
    if (++this.#seconds % BUSY_SECONDS === 0) gc?.({ type: "major", flavor: "regular" });
  }

  /** Gives back all that can be. */
  shrink(): void {
    gc?.({ type: "major", flavor: "last-resort" });
    this.#libc.malloc_trim(0n);
  }
}
