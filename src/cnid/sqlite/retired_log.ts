import { Reader, Writer } from "../../wire/mod.ts";
import { checksum, HEADER_SIZE, RecordFile } from "./files.ts";

/** The first and the last ID of a run. */
export type Run = [first: number, last: number];

const RECORD_SIZE = 12;

/** The same IDs as few runs as they can be, in order. */
export function mergeRuns(runs: readonly Run[]): Run[] {
  const merged: Run[] = [];
  for (const [first, last] of runs.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

/**
 * The IDs that a rebuilt catalog must not take from a hint, kept apart from the database so that
 * they outlast it. A record is a run and its checksum.
 */
export class RetiredLog {
  readonly #file: RecordFile;
  /** Null while the file has no header. */
  #length: number | null = null;

  constructor(path: string) {
    this.#file = new RecordFile(path, "afpdret");
    try {
      if (!this.#file.read(0)) return;
      const size = this.#file.file.statSync().size - HEADER_SIZE;
      this.#length = size - size % RECORD_SIZE;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get begun(): boolean {
    return this.#length !== null;
  }

  /** Null when any of it is damaged. */
  read(): Run[] | null {
    const bytes = this.#file.read();
    if (!bytes) return null;
    const runs: Run[] = [];
    for (const reader = new Reader(bytes); reader.remaining >= RECORD_SIZE;) {
      runs.push([reader.u32(), reader.u32()]);
      if (checksum(bytes, reader.position - 8, reader.position) !== reader.u32()) return null;
    }
    return runs;
  }

  /** Replaces the contents. The header goes last, so that half of it does not pass for the whole. */
  reset(runs: readonly Run[]): void {
    this.#length = null;
    this.#file.file.truncateSync(0);
    const length = this.#write(runs, 0);
    this.#file.writeHeader();
    this.#length = length;
  }

  /** Adds runs and then calls `commit`. If that fails, the next runs are written in their place. */
  appendBefore<T>(runs: readonly Run[], commit: () => T): T {
    if (this.#length === null) return commit();
    const length = this.#length + this.#write(runs, this.#length);
    const result = commit();
    this.#length = length;
    return result;
  }

  #write(runs: readonly Run[], offset: number): number {
    const writer = new Writer();
    for (const [first, last] of runs) {
      writer.u32(first).u32(last).u32(checksum(writer.buffer, writer.length - 8, writer.length));
    }
    if (writer.length > 0) this.#file.write(writer.view(), offset);
    return writer.length;
  }

  close(): void {
    this.#file.file.close();
  }
}
