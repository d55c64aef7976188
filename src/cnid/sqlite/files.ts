/** The small files that lie beside a catalog's database. */
import { Writer } from "../../wire/mod.ts";
import { NewerFormatError } from "../address.ts";

/** The format of everything in a catalog's folder. */
export const FORMAT = 1;

/** Seven letters that say what the file is, then the format. */
export const HEADER_SIZE = 8;

export function exists(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw error;
  }
}

export function removeIfPresent(path: string): void {
  if (exists(path)) Deno.removeSync(path);
}

/** Waits until a file, or a folder's entries, are on disk. */
export function syncPath(path: string): void {
  using file = Deno.openSync(path);
  file.syncSync();
}

/** FNV-1a, which is enough to tell a whole record from a torn or an old one. */
export function checksum(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let hash = 0x811c9dc5;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash >>> 0;
}

/** A file of records behind a header. */
export class RecordFile {
  readonly file: Deno.FsFile;
  readonly #path: string;
  readonly #header: Uint8Array;
  /** Where the descriptor stands, so that writing in sequence costs one system call. */
  #position = -1;

  constructor(path: string, magic: string) {
    this.#path = path;
    this.#header = new Writer().bytes(new TextEncoder().encode(magic)).u8(FORMAT).finish();
    this.file = Deno.openSync(path, { read: true, write: true, create: true, mode: 0o600 });
  }

  /** Up to `most` bytes after the header; null when the header is missing or damaged. */
  read(most = Infinity): Uint8Array | null {
    const bytes = new Uint8Array(Math.min(this.file.statSync().size, HEADER_SIZE + most));
    this.#position = -1;
    this.file.seekSync(0, Deno.SeekMode.Start);
    for (let at = 0; at < bytes.length;) at += this.file.readSync(bytes.subarray(at)) ?? Infinity;
    const last = HEADER_SIZE - 1;
    if (!this.#header.subarray(0, last).every((byte, at) => bytes[at] === byte)) return null;
    if (bytes[last] > FORMAT) throw new NewerFormatError(this.#path, bytes[last], FORMAT);
    return bytes[last] === FORMAT ? bytes.subarray(HEADER_SIZE) : null;
  }

  writeHeader(): void {
    this.write(this.#header, -HEADER_SIZE);
  }

  /** Writes all of `bytes`, at an offset counted from the end of the header. */
  write(bytes: Uint8Array, offset: number): void {
    const start = HEADER_SIZE + offset;
    if (this.#position !== start) this.file.seekSync(start, Deno.SeekMode.Start);
    this.#position = -1;
    let done = this.file.writeSync(bytes);
    while (done < bytes.length) done += this.file.writeSync(bytes.subarray(done));
    this.#position = start + done;
  }
}
