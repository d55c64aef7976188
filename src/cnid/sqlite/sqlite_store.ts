import type { Log } from "../../log/log.ts";
import { AfpError, FIRST_ID } from "../../wire/mod.ts";
import type { Application, Icon } from "../catalog.ts";
import { Draft } from "../draft.ts";
import { Overlay } from "../overlay.ts";
import { type Changes, EMPTY, type Numbers, type Row } from "../rows.ts";
import { firstEpoch, type LocalStore, mergePage, type Page } from "../store.ts";
import { CatalogFolder, spentRuns } from "./catalog_folder.ts";
import type { Database } from "./database.ts";
import type { DesktopTables } from "./desktop_tables.ts";
import { exists } from "./files.ts";
import { DamageError, isDamage } from "./schema.ts";

/** Changes are committed this long after the first of them, and tried again as often. */
const COMMIT_AFTER_MS = 1000;
/** This many are committed as soon as the reply in hand has left, and this many before it does. */
const COMMIT_SOON = 2048;
const COMMIT_NOW = 32_768;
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
  #waiting = new Overlay(EMPTY);
  #numbers: Numbers = { floor: 0, next: 0, highest: 0 };
  /** Changes since the last try to commit, counting each change of one row. */
  #untried = 0;
  #refused = false;
  #unsynced = true;
  #syncing: Promise<void> = Promise.resolve();
  #timer: ReturnType<typeof setTimeout> | undefined;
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
        this.#take(replay.changes);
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
    this.#waiting = new Overlay(database);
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
    this.#waiting = new Overlay(EMPTY);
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
      throw asDiskFull(error);
    }
  }

  transact<T>(work: (draft: Draft) => T): T {
    return this.#guarded(() => {
      const draft = new Draft(this.#waiting, this.#numbers);
      const result = work(draft);
      if (draft.changes.size > 0) {
        if (this.#waiting.changes.size >= MOST_WAITING) {
          throw new AfpError("DiskFull", "the catalog cannot be written");
        }
        this.#folder.mark.cover(draft.numbers.next);
        this.#folder.journal.append(draft.changes);
        this.#numbers = draft.numbers;
        this.#take(draft.changes);
      }
      if (draft.invalidates) this.#invalidate();
      return result;
    });
  }

  #take(changes: Changes): void {
    const before = this.#untried;
    this.#waiting.absorb(changes);
    this.#untried += changes.size;
    this.#unsynced = true;
    if (this.#refused) return;
    if (this.#untried >= COMMIT_NOW) this.#tryCommit();
    else if (this.#untried >= COMMIT_SOON && before < COMMIT_SOON) this.#commitIn(0);
    else if (before === 0) this.#commitIn(COMMIT_AFTER_MS);
  }

  #commitIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#tryCommit(), milliseconds);
    Deno.unrefTimer(this.#timer);
  }

  /** Moves the changes that wait into the database. Where it refuses them, they go on waiting. */
  #tryCommit(): boolean {
    clearTimeout(this.#timer);
    this.#untried = 0;
    try {
      this.#guarded((database) => this.#commit(database));
      if (this.#refused) {
        this.#log.write("note", "a catalog is written again", { catalog: this.#key });
      }
      this.#refused = false;
    } catch (error) {
      if (!this.#refused) {
        this.#log.write("error", "a catalog cannot be written; its changes wait in memory", {
          catalog: this.#key,
          reason: error instanceof Error ? error.message : String(error),
        });
      }
      this.#refused = true;
      this.#commitIn(COMMIT_AFTER_MS);
    }
    return !this.#refused;
  }

  #commit(database: Database): void {
    const { changes } = this.#waiting;
    if (changes.size === 0) return;
    const numbers = this.#numbers;
    const serial = this.#folder.retired.appendBefore(
      spentRuns(changes, numbers.next),
      () => database.commit(numbers, () => database.apply(changes, numbers)),
    );
    this.#waiting = new Overlay(database);
    this.#folder.journal.restart(serial);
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
    this.#unsynced = true;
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
    if (!this.#unsynced) return this.#syncing;
    this.#unsynced = false;
    return this.#syncing = this.#sync().catch((error) => {
      this.#unsynced = true;
      throw asDiskFull(error);
    });
  }

  async #sync(): Promise<void> {
    const { journal, databasePath } = this.#folder;
    const committed = this.#tryCommit();
    if (!committed && !journal.complete) {
      throw new AfpError("DiskFull", "the catalog cannot be written");
    }
    // SQLite holds no lock on its log, so a second descriptor does no harm, and this one can wait
    // for the disk while other sessions are served.
    using wal = Deno.openSync(`${databasePath}-wal`);
    await Promise.all([wal.syncData(), committed || journal.sync()]);
  }

  close(): void {
    if (this.#closed) return;
    this.#tryCommit();
    clearTimeout(this.#timer);
    this.#closed = true;
    try {
      this.#database?.close();
      this.#folder.mark.release(this.#numbers.next);
    } finally {
      this.#folder.close();
    }
  }
}
