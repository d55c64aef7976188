import { copyByReading } from "./copy_by_reading.ts";
import { asHostError, call, toStat } from "./deno_calls.ts";
import type { HostFile, Stat } from "./host.ts";
import { LockTable } from "./lock_table.ts";

const locks = new LockTable();
const END_OF_ALL = 1n << 64n;

const keyOf = ({ dev, ino }: Stat): string => `${dev}:${ino}`;

export function hasLocks(stat: Stat): boolean {
  return !locks.empty && locks.has(keyOf(stat));
}

/** An open file on Deno's own API. Its locks hold only within this process. */
export class DenoFile implements HostFile {
  readonly descriptor = -1;
  readonly opened: Stat;
  #file: Deno.FsFile | null;
  #position = 0;
  readonly #key: string;

  /** `opened` is what the file turned out to be. */
  constructor(file: Deno.FsFile, opened: Stat) {
    this.#file = file;
    this.#key = keyOf(opened);
    this.opened = opened;
  }

  stat(): Stat {
    return call("stat", () => toStat(this.#file!.statSync()));
  }

  /** Repeats a read or a write from `offset` until the bytes are through or the file ends. */
  #transfer(method: "readSync" | "writeSync", bytes: Uint8Array, offset: number): number {
    const file = this.#file!;
    try {
      if (offset !== this.#position) file.seekSync(offset, Deno.SeekMode.Start);
      let done = 0;
      while (done < bytes.length) {
        const count = file[method](done ? bytes.subarray(done) : bytes);
        if (!count) break;
        done += count;
      }
      this.#position = offset + done;
      return done;
    } catch (error) {
      this.#position = -1;
      throw asHostError(error, method === "readSync" ? "read" : "write");
    }
  }

  read(into: Uint8Array, offset: number): number {
    return this.#transfer("readSync", into, offset);
  }

  write(data: Uint8Array, offset: number): void {
    this.#transfer("writeSync", data, offset);
  }

  truncate(size: number): void {
    call("truncate", () => this.#file!.truncateSync(size));
  }

  copyFrom(source: HostFile, from: number, to: number, length: number): Promise<number> {
    return Promise.try(() => copyByReading(source, from, this, to, length));
  }

  sync(): Promise<void> {
    return this.#file!.sync().catch((error) => Promise.reject(asHostError(error, "fsync")));
  }

  lock(start: bigint, length: bigint, exclusive: boolean): boolean {
    return locks.add(this.#key, { owner: this, start, end: start + length, exclusive });
  }

  unlock(start: bigint, length: bigint): void {
    locks.remove(this.#key, this, start, start + length);
  }

  lockedByOther(start: bigint, length: bigint): bigint | null {
    const wanted = { owner: this, start, end: start + length, exclusive: true };
    return locks.conflict(this.#key, wanted)?.start ?? null;
  }

  close(): void {
    locks.remove(this.#key, this, 0n, END_OF_ALL);
    this.#file?.close();
    this.#file = null;
  }
}
