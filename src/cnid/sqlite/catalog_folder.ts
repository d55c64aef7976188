import type { Log } from "../../log/log.ts";
import { FIRST_ID } from "../../wire/mod.ts";
import { type Changes, newNumbers, type Numbers } from "../rows.ts";
import { adopt, discardInheritance } from "./adopt.ts";
import { Database } from "./database.ts";
import { exists, removeIfPresent, syncPath } from "./files.ts";
import { HighWaterMark } from "./high_water_mark.ts";
import { Journal } from "./journal.ts";
import { mergeRuns, RetiredLog, type Run } from "./retired_log.ts";
import { salvage } from "./salvage.ts";
import { createCatalog, openCatalog } from "./schema.ts";

/** The IDs in `changes` that a rebuilt catalog could not otherwise know to be spent. */
export function spentRuns(changes: Changes, next: number): Run[] {
  const runs: Run[] = [];
  for (const [id, row] of changes) if (!row || id >= next) runs.push([id, id]);
  return mergeRuns(runs);
}

/** The files of one volume's catalog, and the making and remaking of its database. */
export class CatalogFolder {
  readonly journal: Journal;
  readonly mark: HighWaterMark;
  readonly retired: RetiredLog;
  readonly databasePath: string;
  readonly #home: string;
  readonly #key: string;
  readonly #path: string;
  readonly #log: Log;

  constructor(home: string, key: string, log: Log) {
    this.#home = home.replace(/\/$/, "");
    this.#key = key;
    this.#path = `${this.#home}/${key}`;
    this.#log = log;
    this.databasePath = `${this.#path}/catalog.sqlite`;
    if (!exists(this.#path)) {
      Deno.mkdirSync(this.#path, { mode: 0o700 });
      syncPath(home);
    }
    this.journal = new Journal(`${this.#path}/journal`);
    try {
      this.mark = new HighWaterMark(this.#path);
      this.retired = new RetiredLog(`${this.#path}/retired`);
    } catch (error) {
      this.journal.close();
      throw error;
    }
  }

  get walPath(): string {
    return `${this.databasePath}-wal`;
  }

  /** Whether it has never held a database. */
  get isNew(): boolean {
    return this.mark.value === 0 && !exists(this.databasePath);
  }

  open(): Database {
    return new Database(openCatalog(this.databasePath));
  }

  /** Makes the first database, with whatever Netatalk left. */
  create(): void {
    const numbers = newNumbers();
    this.#build(numbers, (database) => {
      const adopted = adopt(this.#home, this.#key, database);
      numbers.highest = adopted?.highest ?? 0;
      // A sequence that one stray hint drove near the end is stepped around instead.
      if (numbers.highest >= numbers.floor && numbers.highest < 2 ** 30) {
        numbers.floor = numbers.next = numbers.highest + 1;
      }
      if (adopted?.depleted) numbers.floor = FIRST_ID;
      this.retired.reset(adopted?.depleted ? [[FIRST_ID, numbers.next - 1]] : []);
      if (!adopted) return;
      this.#log.write(adopted.damaged ? "warn" : "note", "adopted Netatalk's catalog", {
        catalog: this.#key,
        ids: adopted.count,
        damaged: adopted.damaged || undefined,
      });
    });
    this.#install();
    this.mark.cover(numbers.next);
    discardInheritance(this.#home, this.#key);
  }

  /**
   * Makes the database anew from what can be read of it, and from `changes`, which it lacked. Every
   * ID below `next` may have been given out, so it returns only in its row, or through a hint where
   * the log of retired IDs is whole and does not name it. The database must be closed.
   */
  rebuild(next: number, changes: Changes, setAsideAs: string): void {
    const numbers = next > 0 ? { floor: next, next, highest: 0 } : newNumbers();
    const logged = this.retired.read() ?? [[FIRST_ID, numbers.next - 1]];
    const runs = mergeRuns([...logged, ...spentRuns(changes, numbers.next)]);
    const present = exists(this.databasePath);
    let count = 0;
    this.#build(numbers, (database) => {
      if (present) ({ count, highest: numbers.highest } = salvage(this.databasePath, database));
      for (const run of runs) database.retire(run);
      database.apply(changes, numbers);
      numbers.highest = Math.max(numbers.highest, numbers.next - 1, runs.at(-1)?.[1] ?? 0);
    });
    this.retired.reset(runs);
    this.mark.cover(numbers.next);
    const aside = `${this.#path}/${setAsideAs}`;
    for (const suffix of ["", "-wal"]) {
      if (present) removeIfPresent(aside + suffix);
      if (exists(this.databasePath + suffix)) {
        Deno.renameSync(this.databasePath + suffix, aside + suffix);
      }
    }
    this.#install();
    this.#log.write("note", "rebuilt a catalog", { catalog: this.#key, kept: count, aside });
  }

  get #buildingPath(): string {
    return `${this.#path}/building.sqlite`;
  }

  /** Fills a database under another name, so that a crash or a full disk leaves the old state. */
  #build(numbers: Numbers, fill: (database: Database) => void): void {
    const path = this.#buildingPath;
    removeIfPresent(`${path}-wal`);
    try {
      const database = new Database(createCatalog(path));
      try {
        database.begin();
        fill(database);
        database.commit(numbers);
        database.finish();
      } finally {
        database.close();
      }
      syncPath(path);
    } catch (error) {
      removeIfPresent(path);
      throw error;
    }
  }

  #install(): void {
    Deno.renameSync(this.#buildingPath, this.databasePath);
    syncPath(this.#path);
  }

  close(): void {
    this.retired.close();
    this.journal.close();
  }
}
