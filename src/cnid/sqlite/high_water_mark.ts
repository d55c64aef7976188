import { NewerFormatError } from "../address.ts";
import { FORMAT, syncPath } from "./files.ts";

const NAME = /^ids-below-(\d+)\.v(\d+)$/;

/** How many IDs are set aside at once. A crash wastes them, so a quiet catalog takes few. */
const FIRST_STEP = 1024;
const LARGEST_STEP = 131_072;

/**
 * A number above every fresh ID that was ever given out, on disk before any of them leaves the
 * process. It is the name of an empty file: moving it takes no room, and damaged data cannot alter it.
 */
export class HighWaterMark {
  readonly #folder: string;
  #name: string | undefined;
  #value = 0;
  #step = FIRST_STEP;

  constructor(folder: string) {
    this.#folder = folder;
    for (const { name } of Deno.readDirSync(folder)) {
      const [, value, format] = NAME.exec(name)?.map(Number) ?? [];
      if (format > FORMAT) throw new NewerFormatError(`${folder}/${name}`, format, FORMAT);
      if (value > this.#value) [this.#name, this.#value] = [name, value];
    }
  }

  /** 0 when there is no mark. */
  get value(): number {
    return this.#value;
  }

  /** Makes it safe to give out every ID below `next`. */
  cover(next: number): void {
    if (next <= this.#value) return;
    const value = next + this.#step;
    this.#rename(value);
    syncPath(this.#folder);
    this.#value = value;
    this.#step = Math.min(this.#step * 4, LARGEST_STEP);
  }

  /** Gives back the IDs from `next` up, which were set aside and never used. */
  release(next: number): void {
    if (next >= this.#value) return;
    this.#value = next;
    this.#rename(next);
  }

  #rename(value: number): void {
    const name = `ids-below-${value}.v${FORMAT}`;
    const path = `${this.#folder}/${name}`;
    if (this.#name) Deno.renameSync(`${this.#folder}/${this.#name}`, path);
    else Deno.writeFileSync(path, new Uint8Array(), { mode: 0o600 });
    this.#name = name;
  }
}
