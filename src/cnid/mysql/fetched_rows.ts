import { searchKey } from "../../charset/fold.ts";
import { type DiskName, diskNameFromBytes } from "../../wire/mod.ts";
import { INODE_ROWS, makeRow, NO_ROWS, type Row, type Rows } from "../rows.ts";
import { bytesOf, type Value } from "./server.ts";

const COLUMNS = "id, parent, name, dev, ino, born, generation, is_directory";

/** The start of a query for one volume's rows. Left to choose, the database may scan them all. */
export function selectRows(index: "PRIMARY" | "by_place" | "by_inode"): string {
  return `SELECT ${COLUMNS} FROM afpd_entries FORCE INDEX (${index}) WHERE volume = ?`;
}

export function toRow(columns: unknown[]): Row {
  const [id, parent, name, dev, ino, born, generation, directory] = columns as [
    number,
    number,
    Uint8Array,
    ...number[],
  ];
  const identity = { dev, ino, born, generation, directory: directory === 1 };
  return makeRow(id, parent, diskNameFromBytes(name), identity);
}

/** The values of a row of `afpd_entries`. */
export function toValues(volume: number, row: Row): Value[] {
  const { id, parent, name, dev, ino, born, generation, directory } = row;
  const identity = [dev, ino, born, generation, Number(directory)];
  return [volume, id, parent, bytesOf(name), ...identity, bytesOf(searchKey(name))];
}

/** Statements, and what to do with the rows of each. */
export interface Fetch {
  sql: string;
  values: Value[];
  take(results: unknown[][][]): void;
}

/**
 * Lets the catalog's rules, which cannot wait, work on a database that must be waited for. A lookup
 * that has not been fetched finds nothing and is noted. The work is then run again, until it asks
 * for nothing new.
 */
export class FetchedRows implements Rows {
  readonly #volume: number;
  readonly #ids = new Map<number, Row | undefined>();
  readonly #places = new Map<number, Map<DiskName, Row | undefined>>();
  readonly #inodes = new Map<number, readonly Row[]>();
  readonly #retired = new Map<number, boolean>();
  #complete = true;

  constructor(volume: number) {
    this.#volume = volume;
  }

  /** Whether every lookup since the last fetch was answered from the database. */
  get complete(): boolean {
    return this.#complete;
  }

  #look<K, V>(map: Map<K, V>, key: K, nothing: V): V {
    if (map.has(key)) return map.get(key)!;
    this.#complete = false;
    map.set(key, nothing);
    return nothing;
  }

  byId(id: number): Row | undefined {
    return this.#look(this.#ids, id, undefined);
  }

  byPlace(parent: number, name: DiskName): Row | undefined {
    if (!this.#places.has(parent)) this.#places.set(parent, new Map());
    return this.#look(this.#places.get(parent)!, name, undefined);
  }

  byInode(ino: number): readonly Row[] {
    return this.#look(this.#inodes, ino, NO_ROWS);
  }

  isRetired(id: number): boolean {
    return this.#look(this.#retired, id, false);
  }

  /** Fetches all that was ever looked up, so that the answers are of one moment. */
  fetch(): Fetch {
    const statements: string[] = [];
    const values: Value[] = [];
    const takers: ((rows: unknown[][]) => void)[] = [];
    const add = <K, V>(
      map: Map<K, V>,
      sql: string,
      given: Value[],
      answer: (rows: unknown[][]) => (key: K) => V,
    ): void => {
      if (map.size === 0) return;
      statements.push(`${sql};`);
      values.push(this.#volume, ...given);
      takers.push((rows) => {
        const answerTo = answer(rows);
        for (const key of map.keys()) map.set(key, answerTo(key));
      });
    };
    const grouped = <K>(rows: unknown[][], by: (row: Row) => K): Map<K, Row[]> =>
      Map.groupBy(rows.map(toRow).sort((a, b) => b.id - a.id), by);

    add(this.#ids, `${selectRows("PRIMARY")} AND id IN (?)`, [[...this.#ids.keys()]], (rows) => {
      const found = grouped(rows, (row) => row.id);
      return (id) => found.get(id)?.[0];
    });
    for (const [parent, names] of this.#places) {
      const sql = `${selectRows("by_place")} AND parent = ? AND name IN (?)`;
      add(names, sql, [parent, [...names.keys()].map(bytesOf)], (rows) => {
        const found = grouped(rows, (row) => row.name);
        return (name) => found.get(name)?.[0];
      });
    }
    const inodes = [...this.#inodes.keys()];
    add(this.#inodes, `${selectRows("by_inode")} AND ino IN (?)`, [inodes], (rows) => {
      const found = grouped(rows, (row) => row.ino);
      return (ino) => found.get(ino)?.slice(0, INODE_ROWS) ?? NO_ROWS;
    });
    const retired = "SELECT id FROM afpd_retired WHERE volume = ? AND id IN (?)";
    add(this.#retired, retired, [[...this.#retired.keys()]], (rows) => {
      const found = new Set(rows.flat());
      return (id) => found.has(id);
    });

    const take = (results: unknown[][][]): void => {
      takers.forEach((taker, at) => taker(results[at]));
      this.#complete = true;
    };
    return { sql: statements.join(""), values, take };
  }
}
