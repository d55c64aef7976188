import type { Log } from "../../log/log.ts";
import { AfpError, FIRST_ID } from "../../wire/mod.ts";
import type { Application, Icon } from "../catalog.ts";
import { Draft } from "../draft.ts";
import { EMPTY, type Numbers, type Row } from "../rows.ts";
import { firstEpoch, type LocalStore, mergePage, type Page } from "../store.ts";
import { Backlog } from "./backlog.ts";
import { CatalogFolder, spentRuns } from "./catalog_folder.ts";
import type { Database } from "./database.ts";
import type { DesktopTables } from "./desktop_tables.ts";
import { exists, syncPath } from "./files.ts";
import { Pace, type Progress } from "./pace.ts";
import { DamageError, isDamage } from "./schema.ts";

/** The most changed rows that wait in memory while the disk refuses them. */
const MOST_WAITING = 200_000;
/** How far IDs may have run ahead of the database, for a catalog that has lost its mark. */
const UNMARKED_MARGIN = 2 ** 20;

function asDiskFull(error: unknown): unknown {
  const full = error instanceof Error &&
    /disk is full|No space left|quota exceeded/i.test(error.message);
  return full ? new AfpError("DiskFull", "the catalog's folder is full") : error;
}

/**
 * A volume's catalog in SQLite. A change goes to the journal and to memory before it is answered,
 * and to the database later, with others.
 */
export class SqliteStore implements LocalStore {
  epoch: number = firstEpoch();
  readonly #folder: CatalogFolder;
  readonly #key: string;
  readonly #log: Log;
  readonly #onEpoch: () => void;
  /** Null after a rebuild that failed; the next call tries to open it again. */
  #database: Database | null = null;
  #waiting = new Backlog(EMPTY);
  #numbers: Numbers = { floor: 0, next: 0, highest: 0 };
  readonly #pace = new Pace((most) => this.#write(most));
  #refused = false;
  /** Whether the journal, and the database, have been written since they were last synced. */
  #unsynced = { journal: true, database: true };
  #syncing: Promise<void> = Promise.resolve();
  /** Whether a flush was answered for changes that only the journal holds. */
  #promised = true;
  #closed = false;

  constructor(home: string, key: string, log: Log, onEpoch: () => void = () => {}) {
    this.#folder = new CatalogFolder(home, key, log);
    this.#key = key;
    this.#log = log;
    this.#onEpoch = onEpoch;
    try {
      this.#recover();
    } catch (error) {
      this.#database?.close();
      this.#folder.close();
      throw error;
    }
  }

  /** Opens the database and takes back what the journal holds beyond it. */
  #recover(): void {
    const { journal, mark, retired } = this.#folder;
    const replay = journal.read();
    if (this.#folder.isNew) this.#folder.create();
    this.#numbers.next = mark.value;
    try {
      const serial = this.#open();
      if (replay.serial === serial) {
        journal.restart(serial, replay.length);
        this.#waiting.absorb(replay.changes);
        for (const id of replay.changes.keys()) {
          this.#numbers.highest = Math.max(this.#numbers.highest, id);
        }
      } else journal.restart(serial);
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.#waiting.absorb(replay.changes);
      this.#rebuild(error);
    }
    if (mark.value === 0) mark.cover(this.#numbers.next += UNMARKED_MARGIN);
    if (!retired.begun) retired.reset([[FIRST_ID, this.#numbers.next - 1]]);
    this.#pace.called(this.#waiting.changes.size, 0);
  }

  /** Opens the database beneath the changes that wait, and gives its serial. */
  #open(): number {
    if (!exists(this.#folder.databasePath)) throw new DamageError("its database is missing");
    const database = this.#database = this.#folder.open();
    const { numbers: { floor, next, highest }, serial } = database.state();
    this.#numbers = {
      floor,
      next: Math.max(next, this.#numbers.next),
      highest: Math.max(highest, this.#numbers.highest),
    };
    const { changes } = this.#waiting;
    this.#waiting = new Backlog(database);
    this.#waiting.absorb(changes);
    return serial;
  }

  #rebuild(damage: Error | null): void {
    if (damage) {
      this.#log.write("error", "a catalog is damaged and will be rebuilt", {
        catalog: this.#key,
        reason: damage.message,
      });
    }
    this.#database?.close();
    this.#database = null;
    const aside = damage ? "damaged.sqlite" : "previous.sqlite";
    this.#folder.rebuild(this.#numbers.next, this.#waiting.changes, aside);
    this.#waiting = new Backlog(EMPTY);
    this.#folder.journal.restart(this.#open());
    this.#invalidate();
  }

  #invalidate(): void {
    this.epoch++;
    this.#onEpoch();
  }

  /** Runs `work` on the database, and once more on a rebuilt one if it meets damage. */
  #guarded<T>(work: (database: Database) => T): T {
    if (this.#closed) throw new Error("the catalog is closed");
    try {
      try {
        if (!this.#database) this.#open();
        return work(this.#database!);
      } catch (error) {
        if (!isDamage(error)) throw error;
        this.#rebuild(error);
        return work(this.#database!);
      }
    } catch (error) {
      // Some failures of a mere read make SQLite undo the transaction around it.
      if (!(error instanceof AfpError || this.#database?.inTransaction)) this.#waiting.rewind();
      throw asDiskFull(error);
    }
  }

  transact<T>(work: (draft: Draft) => T): T {
    let made = 0;
    const result = this.#guarded(() => {
      const draft = new Draft(this.#waiting, this.#numbers);
      const result = work(draft);
      made = draft.changes.size;
      if (made > 0) this.#keep(draft);
      if (draft.invalidates) this.#invalidate();
      return result;
    });
    this.#pace.called(made, this.#waiting.changes.size);
    return result;
  }

  #keep({ changes, numbers }: Draft): void {
    if (this.#waiting.changes.size >= MOST_WAITING) {
      throw new AfpError("DiskFull", "the catalog cannot be written");
    }
    this.#folder.mark.cover(numbers.next);
    this.#folder.journal.append(changes);
    this.#numbers = numbers;
    this.#waiting.absorb(changes);
    this.#unsynced.journal = true;
  }

  /** Where the database refuses the changes, they go on waiting. */
  #write(most: number): Progress {
    const fields = { catalog: this.#key };
    try {
      if (!this.#guarded((database) => this.#writeTo(database, most))) return "unfinished";
      if (this.#refused) this.#log.write("note", "a catalog is written again", fields);
      this.#refused = false;
      return "committed";
    } catch (error) {
      this.#database?.rollBack();
      this.#waiting.rewind();
      if (!this.#refused) {
        this.#log.write("error", "a catalog cannot be written; its changes wait in memory", {
          ...fields,
          reason: error instanceof Error ? error.message : String(error),
        });
      }
      this.#refused = true;
      return "refused";
    }
  }

  /** Whether all is committed. Until then, one transaction stays open. */
  #writeTo(database: Database, most: number): boolean {
    const { changes } = this.#waiting;
    if (changes.size === 0) return true;
    const numbers = this.#numbers;
    database.begin();
    database.apply(this.#waiting.hand(most), numbers);
    if (!this.#waiting.allHanded) return false;
    const { retired, journal, walPath } = this.#folder;
    const runs = spentRuns(changes, numbers.next);
    journal.restart(retired.appendBefore(runs, () => database.commit(numbers)));
    this.#waiting = new Backlog(database);
    // The journal is about to be written over.
    if (this.#promised) syncPath(walPath);
    else this.#unsynced.database = true;
    this.#promised = false;
    return true;
  }

  list(page: Page): Row[] {
    return this.#guarded((database) => {
      const { changes } = this.#waiting;
      const stored: Row[] = [];
      for (let after = page.after; stored.length < page.limit;) {
        const rows = database.list({ ...page, after });
        for (const row of rows) if (!changes.has(row.id)) stored.push(row);
        if (rows.length < page.limit) break;
        after = rows[rows.length - 1].id;
      }
      return mergePage(page, changes, stored);
    });
  }

  #changeDesktop<T>(change: (desktop: DesktopTables) => T): T {
    this.#unsynced.database = true;
    // The change is not in the journal, so it must not join a transaction that stays open.
    if (this.#database?.inTransaction) this.#pace.write(Infinity);
    return this.#guarded(({ desktop }) => change(desktop));
  }

  putIcon(icon: Icon): void {
    this.#changeDesktop((desktop) => desktop.putIcon(icon));
  }

  icons(creator: number): Icon[] {
    return this.#guarded(({ desktop }) => desktop.icons(creator));
  }

  putApplication(application: Application): void {
    this.#changeDesktop((desktop) => desktop.putApplication(application));
  }

  removeApplication(creator: number, id: number): boolean {
    return this.#changeDesktop((desktop) => desktop.removeApplication(creator, id));
  }

  applications(creator: number): Application[] {
    return this.#guarded(({ desktop }) => desktop.applications(creator));
  }

  check(): string[] {
    return this.#guarded((database) => {
      try {
        return database.check();
      } catch (error) {
        if (!isDamage(error)) throw error;
        return [error.message];
      }
    });
  }

  rebuild(): void {
    const damage = this.check()[0];
    this.#guarded(() => this.#rebuild(damage ? new DamageError(damage) : null));
  }

  sync(): Promise<void> {
    if (!this.#unsynced.journal && !this.#unsynced.database) return this.#syncing;
    const earlier = this.#syncing.catch(() => {});
    return this.#syncing = Promise.all([earlier, this.#sync()]).then(() => {}, (error) => {
      this.#unsynced = { journal: true, database: true };
      throw asDiskFull(error);
    });
  }

  async #sync(): Promise<void> {
    const { journal, walPath } = this.#folder;
    if (!journal.complete && this.#pace.write(Infinity) === "refused") {
      throw new AfpError("DiskFull", "the catalog cannot be written");
    }
    const due = this.#unsynced;
    this.#unsynced = { journal: false, database: false };
    this.#promised = this.#waiting.changes.size > 0;
    // SQLite holds no lock on its log, so a second descriptor does no harm, and this one can wait
    // for the disk while other sessions are served.
    using wal = due.database && exists(walPath) ? Deno.openSync(walPath) : null;
    await Promise.all([wal?.syncData(), this.#promised && journal.sync()]);
  }

  close(): void {
    if (this.#closed) return;
    this.#write(Infinity);
    this.#pace.stop();
    this.#closed = true;
    try {
      this.#database?.close();
      this.#folder.mark.release(this.#numbers.next);
    } finally {
      this.#folder.close();
    }
  }
}
