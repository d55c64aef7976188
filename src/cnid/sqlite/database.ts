import type { DatabaseSync, SQLOutputValue, StatementSync } from "node:sqlite";
import { searchKey } from "../../charset/fold.ts";
import { isAscii } from "../../charset/normal_form.ts";
import { type DiskName, diskNameBytes, diskNameFromBytes, FIRST_ID } from "../../wire/mod.ts";
import type { Sighting } from "../catalog.ts";
import {
  type Changes,
  INODE_ROWS,
  isOwn,
  NO_ROWS,
  NOWHERE,
  type Numbers,
  type Row,
  type Rows,
} from "../rows.ts";
import type { Page } from "../store.ts";
import { DesktopTables } from "./desktop_tables.ts";
import type { Run } from "./retired_log.ts";
import { DamageError } from "./schema.ts";

export const SELECT_ROW =
  "SELECT id, parent, name, dev, ino, born, generation, directory, adopted FROM entries";

/** A row from the columns of `SELECT_ROW`, as an array. */
export function toRow(columns: unknown): Row {
  const [id, parent, stored, dev, ino, born, generation, directory, adopted] = columns as [
    number,
    number,
    SQLOutputValue,
    ...number[],
  ];
  const name = stored instanceof Uint8Array ? diskNameFromBytes(stored) : stored;
  const whole = Number.isInteger;
  if (
    typeof name !== "string" || !(id >= FIRST_ID) || !whole(parent) || !whole(dev) || !whole(ino) ||
    !whole(born) || !whole(generation) || !whole(adopted)
  ) throw new DamageError(`entry ${id} is malformed`);
  return { id, parent, name, dev, ino, born, generation, directory: directory === 1, adopted };
}

function storedName(name: DiskName): string | Uint8Array {
  return name.isWellFormed() ? name : diskNameBytes(name);
}

/** A statement that gives its rows as arrays, which is faster than objects. */
export function prepareArrays(sqlite: DatabaseSync, sql: string): StatementSync {
  const statement = sqlite.prepare(sql);
  statement.setReturnArrays(true);
  return statement;
}

const STATEMENTS = {
  byId: `${SELECT_ROW} WHERE id = ?`,
  byPlace: `${SELECT_ROW} WHERE parent = ? AND name = ?`,
  byPlaces: `${SELECT_ROW} WHERE parent = ? AND name IN (SELECT value FROM json_each(?))`,
  unusedInodes: `SELECT json_group_array(value) FROM json_each(?)
    WHERE NOT EXISTS (SELECT 1 FROM entries WHERE ino = value)`,
  hasInode: "SELECT 1 FROM entries WHERE ino = ?",
  byInode: `${SELECT_ROW} WHERE ino = ? ORDER BY id DESC LIMIT ${INODE_ROWS}`,
  after: `${SELECT_ROW} WHERE id > ? ORDER BY id LIMIT ?`,
  search: `${SELECT_ROW} WHERE id > ? AND instr(coalesce(folded, lower(name)), ?) > 0
    AND parent <> ${NOWHERE} ORDER BY id LIMIT ?`,
  put: "INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
  delete: "DELETE FROM entries WHERE id = ?",
  retiredUpTo: "SELECT last FROM retired WHERE first <= ? ORDER BY first DESC LIMIT 1",
  retire: "INSERT OR REPLACE INTO retired VALUES (?, ?)",
  numbers: "SELECT floor, next, highest, serial FROM numbers",
  setNumbers: "UPDATE numbers SET floor = ?, next = ?, highest = ?, serial = ?",
} as const;

/** What was fetched for the items of one folder. It holds until an entry changes. */
interface Expected {
  parent: number;
  places: Map<DiskName, Row | null>;
  unusedInodes: Set<number>;
}

/** The tables of one catalog. */
export class Database implements Rows {
  readonly desktop: DesktopTables;
  readonly #sqlite: DatabaseSync;
  readonly #sql: Record<keyof typeof STATEMENTS, StatementSync>;
  #expected: Expected | undefined;

  /** Takes over `sqlite`, and closes it if the tables are not there. */
  constructor(sqlite: DatabaseSync) {
    this.#sqlite = sqlite;
    try {
      this.#sql = Object.fromEntries(
        Object.entries(STATEMENTS).map(([name, sql]) => [name, prepareArrays(sqlite, sql)]),
      ) as Record<keyof typeof STATEMENTS, StatementSync>;
      this.desktop = new DesktopTables(sqlite);
    } catch (error) {
      sqlite.close();
      throw error;
    }
  }

  /** The numbers as of the last commit, and the serial that names that commit. */
  state(): { numbers: Numbers; serial: number } {
    const columns = (this.#sql.numbers.get() ?? []) as unknown as number[];
    const [floor, next, highest, serial] = columns;
    if (!columns.every(Number.isInteger) || !(floor >= FIRST_ID && next >= floor)) {
      throw new DamageError("its counters are malformed");
    }
    return { numbers: { floor, next, highest }, serial };
  }

  byId(id: number): Row | undefined {
    const columns = this.#sql.byId.get(id);
    return columns && toRow(columns);
  }

  /** One statement for many items costs a fraction of one for each. */
  expect(parent: number, items: readonly Sighting[]): void {
    const names = items.map(({ name }) => name).filter((name) => name.isWellFormed());
    const places = new Map<DiskName, Row | null>();
    for (const name of names) places.set(name, null);
    for (const columns of this.#sql.byPlaces.all(parent, JSON.stringify(names))) {
      const row = toRow(columns);
      places.set(row.name, row);
    }
    const inodes = items.filter(({ name }) => !places.get(name)).map(({ ino }) => ino);
    const unused = this.#sql.unusedInodes.get(JSON.stringify(inodes))![0] as string;
    this.#expected = { parent, places, unusedInodes: new Set(JSON.parse(unused)) };
  }

  byPlace(parent: number, name: DiskName): Row | undefined {
    const expected = this.#expected?.parent === parent
      ? this.#expected.places.get(name)
      : undefined;
    if (expected !== undefined) return expected ?? undefined;
    const columns = this.#sql.byPlace.get(parent, storedName(name));
    return columns && toRow(columns);
  }

  byInode(ino: number): readonly Row[] {
    if (this.#expected?.unusedInodes.has(ino)) return NO_ROWS;
    // Most inodes that are asked for are new, and this way of finding nothing is the faster.
    return this.#sql.hasInode.get(ino) ? this.#sql.byInode.all(ino).map(toRow) : NO_ROWS;
  }

  isRetired(id: number): boolean {
    return Number(this.#sql.retiredUpTo.get(id)?.[0] ?? 0) >= id;
  }

  list({ after, limit, key }: Page): Row[] {
    const found = key === null
      ? this.#sql.after.all(after, limit)
      : this.#sql.search.all(after, key, limit);
    return found.map(toRow);
  }

  put(row: Row): void {
    this.#expected = undefined;
    this.#sql.put.run(
      row.id,
      row.parent,
      storedName(row.name),
      row.dev,
      row.ino,
      row.born,
      row.generation,
      row.directory ? 1 : 0,
      row.adopted,
      isAscii(row.name) ? null : searchKey(row.name),
    );
  }

  /** The run must not overlap another. */
  retire([first, last]: Run): void {
    this.#sql.retire.run(first, last);
  }

  apply(changes: Changes, numbers: Numbers): void {
    this.#expected = undefined;
    for (const [id, row] of changes) {
      if (row) this.put(row);
      else {
        this.#sql.delete.run(id);
        if (!isOwn(numbers, id) && !this.isRetired(id)) this.retire([id, id]);
      }
    }
  }

  get inTransaction(): boolean {
    return this.#sqlite.isTransaction;
  }

  /** Opens a transaction unless one is open. */
  begin(): void {
    if (!this.inTransaction) this.#sqlite.exec("BEGIN");
  }

  /** Ends the transaction with these numbers, and gives the new serial. */
  commit(numbers: Numbers): number {
    // Random, so that records left in the journal by a commit that a power loss undid never match.
    const serial = Math.floor(Math.random() * 2 ** 32);
    this.#sql.setNumbers.run(numbers.floor, numbers.next, numbers.highest, serial);
    this.#sqlite.exec("COMMIT");
    return serial;
  }

  rollBack(): void {
    this.#expected = undefined;
    if (this.inTransaction) this.#sqlite.exec("ROLLBACK");
  }

  /** SQLite's complaints about the file. */
  check(): string[] {
    const lines = prepareArrays(this.#sqlite, "PRAGMA integrity_check(10)").all();
    return lines.map((line) => String(line[0])).filter((line) => line !== "ok");
  }

  /** Switches a newly filled database to the mode that it is served in, while there is room. */
  finish(): void {
    this.#sqlite.exec("PRAGMA journal_mode = WAL");
  }

  close(): void {
    this.#sqlite.close();
  }
}
