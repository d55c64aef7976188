import { AfpError } from "../../wire/mod.ts";
import type { Application, Icon } from "../catalog.ts";
import { Draft } from "../draft.ts";
import { isOwn, NOWHERE, type Numbers, type Row } from "../rows.ts";
import type { Page, Store } from "../store.ts";
import * as desktop from "./desktop_tables.ts";
import { FetchedRows, selectRows, toRow, toValues } from "./fetched_rows.ts";
import { bytesOf, type MysqlServer, type Query, type Value } from "./server.ts";
import { TABLES, volumeNumber } from "./tables.ts";

/** How soon this server learns that another has voided cached IDs. */
const LOOK_MS = 1000;

const SELECT_NUMBERS =
  "SELECT floor_id, next_id, highest_id, epoch FROM afpd_volumes WHERE volume = ?";

/** One run of a transaction's work. */
interface Outcome<T> {
  draft: Draft;
  /** Gives what the work gave, or throws what it threw. */
  result(): T;
}

function attempt<T>(work: (draft: Draft) => T, draft: Draft): Outcome<T> {
  try {
    const value = work(draft);
    return { draft, result: () => value };
  } catch (error) {
    return {
      draft: new Draft(draft, draft.numbers),
      result() {
        throw error;
      },
    };
  }
}

function changesAnything({ changes, invalidates }: Draft): boolean {
  return changes.size > 0 || invalidates;
}

/**
 * A volume's catalog in MariaDB or MySQL, shared by several servers. Nothing is cached between
 * calls. A call that changes anything holds the lock on the volume's row from its reading to its
 * commit, so all servers see one order of changes.
 */
export class MysqlStore implements Store {
  epoch = 0;
  readonly #server: MysqlServer;
  readonly #key: string;
  readonly #onEpoch: () => void;
  readonly #timer: ReturnType<typeof setInterval>;
  #volume: number | undefined;
  /** As last read. They only serve to guess what a call will look up. */
  #numbers: Numbers = { floor: 0, next: 0, highest: 0 };
  /** Ends when the last call has. Calls take turns, so a notice is in before a later question. */
  #last: Promise<unknown> = Promise.resolve();
  #calls = 0;

  constructor(server: MysqlServer, key: string, onEpoch: () => void) {
    this.#server = server;
    this.#key = key;
    this.#onEpoch = onEpoch;
    this.#timer = setInterval(() => {
      if (this.#calls === 0) this.transact(() => {}).catch(() => {});
    }, LOOK_MS);
    Deno.unrefTimer(this.#timer);
  }

  #use<T>(work: (query: Query, volume: number) => Promise<T>): Promise<T> {
    const previous = this.#last;
    const done = this.#server.use(async (query) => {
      try {
        return await work(query, this.#volume ??= await volumeNumber(query, this.#key));
      } catch (error) {
        // The database may come back empty, or from a backup.
        if (!(error instanceof AfpError)) this.#volume = undefined;
        throw error;
      }
    }, previous);
    this.#calls++;
    this.#last = done.catch(() => {}).then(() => this.#calls--);
    return done;
  }

  transact<T>(work: (draft: Draft) => T): Promise<T> {
    return this.#use(async (query, volume) => {
      const rows = new FetchedRows(volume);
      const run = (): Outcome<T> => attempt(work, new Draft(rows, this.#numbers));
      const settle = async (locking: boolean): Promise<Outcome<T>> => {
        for (let first = true;; first = false) {
          await this.#fetch(query, volume, rows, locking && first);
          const outcome = run();
          if (rows.complete) return outcome;
        }
      };
      run();
      const unlocked = await settle(false);
      if (!changesAnything(unlocked.draft)) return unlocked;
      const locked = await settle(true);
      await this.#commit(query, volume, locked.draft);
      return locked;
    }).then((outcome) => outcome.result());
  }

  async #fetch(query: Query, volume: number, rows: FetchedRows, lock: boolean): Promise<void> {
    const { sql, values, take } = rows.fetch();
    const opening = lock ? `START TRANSACTION; ${SELECT_NUMBERS} FOR UPDATE` : SELECT_NUMBERS;
    const [[numbers], ...results] = await query(`${opening};${sql}`, [volume, ...values]);
    if (!numbers) throw new Error("the volume's row has gone");
    const [floor, next, highest, epoch] = numbers as number[];
    this.#numbers = { floor, next, highest };
    this.#reach(epoch);
    take(results);
  }

  #reach(epoch: number): void {
    if (epoch === this.epoch) return;
    this.epoch = epoch;
    this.#onEpoch();
  }

  async #commit(query: Query, volume: number, draft: Draft): Promise<void> {
    const { changes, numbers, invalidates } = draft;
    const epoch = (this.epoch + Number(invalidates)) % 2 ** 31;
    const statements: string[] = [];
    const values: Value[] = [];
    const add = (sql: string, ...given: Value[]): void => {
      if (given.some((value) => Array.isArray(value) && value.length === 0)) return;
      statements.push(sql);
      values.push(...given);
    };
    const deleted = [...changes].flatMap(([id, row]) => row ? [] : [id]);
    const retired = deleted.filter((id) => !isOwn(numbers, id)).map((id) => [volume, id]);
    const put = [...changes.values()].flatMap((row) => row ? [toValues(volume, row)] : []);
    add("DELETE FROM afpd_entries WHERE volume = ? AND id IN (?)", volume, deleted);
    add("INSERT IGNORE INTO afpd_retired VALUES ?", retired);
    add("REPLACE INTO afpd_entries VALUES ?", put);
    add(
      "UPDATE afpd_volumes SET next_id = ?, highest_id = ?, epoch = ? WHERE volume = ?; COMMIT",
      numbers.next,
      numbers.highest,
      epoch,
      volume,
    );
    await query(statements.join(";"), values);
    this.#numbers = numbers;
    this.#reach(epoch);
  }

  list({ after, limit, key }: Page): Promise<Row[]> {
    const matching = key === null ? "" : `AND parent <> ${NOWHERE} AND INSTR(folded, ?) > 0`;
    return this.#use(async (query, volume) => {
      const [rows] = await query(
        `${selectRows("PRIMARY")} AND id > ? ${matching} ORDER BY id LIMIT ?`,
        [volume, after, ...key === null ? [] : [bytesOf(key)], limit],
      );
      return rows.map(toRow);
    });
  }

  putIcon(icon: Icon): Promise<void> {
    return this.#use((query, volume) => desktop.putIcon(query, volume, icon));
  }

  icons(creator: number): Promise<Icon[]> {
    return this.#use((query, volume) => desktop.icons(query, volume, creator));
  }

  putApplication(application: Application): Promise<void> {
    return this.#use((query, volume) => desktop.putApplication(query, volume, application));
  }

  removeApplication(creator: number, id: number): Promise<boolean> {
    return this.#use((query, volume) => desktop.removeApplication(query, volume, creator, id));
  }

  applications(creator: number): Promise<Application[]> {
    return this.#use((query, volume) => desktop.applications(query, volume, creator));
  }

  check(): Promise<string[]> {
    return this.#use(async (query) => {
      const [lines] = await query(`CHECK TABLE ${TABLES.join(", ")} QUICK`);
      return lines.filter(([, , , text]) => text !== "OK")
        .map(([table, , , text]) => `${table}: ${text}`);
    });
  }

  /** The database keeps its own files in order, so only the sessions' caches are left to void. */
  rebuild(): Promise<void> {
    return this.transact((draft) => draft.rebind([]));
  }

  /** Each call commits before it is answered; only notices may still be under way. */
  async sync(): Promise<void> {
    await this.#last;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#last;
  }
}
