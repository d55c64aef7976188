import type { DatabaseSync, StatementSync } from "node:sqlite";
import { AfpError } from "../../wire/mod.ts";
import type { Application, Icon } from "../catalog.ts";
import { isName } from "../codecs.ts";
import { LAST_ID, NOWHERE, type Row } from "../rows.ts";
import { type Database, prepareArrays, SELECT_ROW, toRow } from "./database.ts";
import { isDamage, openSqlite } from "./schema.ts";

/** The most damaged stretches of one table that are stepped over. */
const MOST_GAPS = 10_000;
const ROWS_AT_ONCE = 512;

/** Runs `work`, and says whether it ended without meeting damage. */
export function despiteDamage(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (!isDamage(error)) throw error;
    return false;
  }
}

/**
 * Hands over every row that can still be read, stepping over damaged pages, and says whether there
 * were none. `statement` takes an ID and a count, and gives the rows after that ID in order, as
 * arrays that begin with theirs.
 */
export function readAround(statement: StatementSync, take: (columns: unknown[]) => void): boolean {
  let after = 0;
  const readable = (from: number): boolean => despiteDamage(() => statement.all(from, 1));
  // `iterate` would not do: it ends at damage as if the table did.
  const readOn = (count: number): boolean =>
    despiteDamage(() => {
      for (let before = -1; after > before;) {
        before = after;
        for (const columns of statement.all(after, count)) {
          const id = Number(columns[0]);
          if (!(id > after && id <= LAST_ID)) continue;
          after = id;
          take(columns as unknown as unknown[]);
        }
      }
    });
  for (let gaps = 0; gaps < MOST_GAPS; gaps++) {
    if (readOn(ROWS_AT_ONCE) || readOn(1)) return gaps === 0;
    let step = 1;
    while (after + step <= LAST_ID && !readable(after + step)) step *= 2;
    if (after + step > LAST_ID) break;
    after += step;
    for (step /= 4; step >= 1; step /= 2) if (readable(after - step)) after -= step;
  }
  return false;
}

/** Adds a row of uncertain origin, unless it makes no sense. A second claim to a place loses. */
export function putIfSound(database: Database, row: Row): boolean {
  if (!isName(row.name) || row.parent === row.id || row.parent < 0 || row.parent > LAST_ID) {
    return false;
  }
  const taken = row.parent !== NOWHERE && database.byPlace(row.parent, row.name) !== undefined;
  database.put(taken ? { ...row, parent: NOWHERE } : row);
  return true;
}

/** Adds an icon, unless its creator has no room for it. */
export function putIconIfRoom(database: Database, icon: Icon): void {
  try {
    database.desktop.putIcon(icon);
  } catch (error) {
    if (!(error instanceof AfpError)) throw error;
  }
}

function copyDesktop(source: DatabaseSync, target: Database): void {
  despiteDamage(() => {
    for (const icon of source.prepare("SELECT * FROM icons ORDER BY rowid").iterate()) {
      if (icon.bitmap instanceof Uint8Array) putIconIfRoom(target, icon as unknown as Icon);
    }
  });
  despiteDamage(() => {
    for (const found of source.prepare("SELECT * FROM applications ORDER BY rowid").iterate()) {
      target.desktop.putApplication(found as unknown as Application);
    }
  });
}

/** Copies all that can be read of the catalog at `path`, and gives the count and the highest ID. */
export function salvage(path: string, target: Database): { count: number; highest: number } {
  const found = { count: 0, highest: 0 };
  despiteDamage(() => {
    // With this, SQLite reads a file that is shorter than its header says.
    const source = openSqlite(path, (sqlite) => sqlite.exec("PRAGMA writable_schema = ON"));
    try {
      copyDesktop(source, target);
      const statement = prepareArrays(source, `${SELECT_ROW} WHERE id > ? ORDER BY id LIMIT ?`);
      readAround(statement, (columns) => {
        despiteDamage(() => {
          const row = toRow(columns);
          if (!putIfSound(target, row)) return;
          found.count++;
          found.highest = row.id;
        });
      });
    } finally {
      source.close();
    }
  });
  return found;
}
