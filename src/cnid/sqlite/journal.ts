import { MalformedError, Reader, Writer } from "../../wire/mod.ts";
import { FLAG, ID, ROW } from "../codecs.ts";
import type { Changes, Row } from "../rows.ts";
import { checksum, RecordFile } from "./files.ts";

/** What a journal holds. */
export interface Replay {
  /** The state of the database that these changes follow. */
  serial: number;
  changes: Map<number, Row | null>;
  length: number;
}

/**
 * The changes that the database does not have yet. Each call's are written before its reply, without
 * waiting for the disk, so they outlast the process. The file is written over and never cut short,
 * which keeps its room on a full disk. A record is the serial, a length, changes and a checksum.
 */
export class Journal {
  readonly #file: RecordFile;
  readonly #record = new Writer(256);
  #serial = 0;
  #length = 0;
  #hasHeader = false;
  #complete = true;

  /** Opens the file, and with it takes the lock that makes this process the catalog's only user. */
  constructor(path: string) {
    this.#file = new RecordFile(path, "afpdjnl");
    if (this.#file.file.tryLockSync(true)) return;
    this.close();
    throw new Error(`another afpd has this catalog open (it holds the lock on ${path})`);
  }

  /** Whether it holds every change since `restart`. */
  get complete(): boolean {
    return this.#complete;
  }

  read(): Replay {
    const bytes = this.#file.read();
    this.#hasHeader = bytes !== null;
    const replay: Replay = { serial: -1, changes: new Map(), length: 0 };
    const reader = new Reader(bytes ?? new Uint8Array());
    try {
      while (reader.remaining > 0) {
        const serial = reader.u32();
        const body = new Reader(reader.bytes(reader.u32()));
        if (checksum(reader.data, replay.length, reader.position) !== reader.u32()) break;
        if (replay.length > 0 && serial !== replay.serial) break;
        while (body.remaining > 0) {
          const row = FLAG.read(body) ? ROW.read(body) : null;
          replay.changes.set(row ? row.id : ID.read(body), row);
        }
        replay.serial = serial;
        replay.length = reader.position;
      }
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
    }
    return replay;
  }

  /** Goes on after the first `length` bytes, with changes that follow this serial. */
  restart(serial: number, length = 0): void {
    this.#serial = serial;
    this.#length = length;
    this.#complete = true;
  }

  /** Where the disk refuses a record, the journal ends there and is no longer `complete`. */
  append(changes: Changes): void {
    if (!this.#complete) return;
    const record = this.#record.truncate().u32(this.#serial).u32(0);
    for (const [id, row] of changes) {
      FLAG.write(record, row !== null);
      if (row) ROW.write(record, row);
      else record.u32(id);
    }
    record.setU32(4, record.length - 8).u32(checksum(record.buffer, 0, record.length));
    try {
      if (!this.#hasHeader) this.#file.writeHeader();
      this.#hasHeader = true;
      this.#file.write(record.view(), this.#length);
      this.#length += record.length;
    } catch {
      this.#complete = false;
    }
  }

  sync(): Promise<void> {
    return this.#file.file.syncData();
  }

  close(): void {
    this.#file.file.close();
  }
}
