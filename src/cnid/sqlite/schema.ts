import { DatabaseSync } from "node:sqlite";
import { NewerFormatError } from "../address.ts";
import { FORMAT } from "./files.ts";

/** "afpd" */
const APPLICATION_ID = 0x61667064;

/**
 * A name is text, or a blob where it is not valid UTF-8. `folded` is its search key, left out where
 * that is only the name in lower case.
 */
const SCHEMA = `
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT};
  CREATE TABLE numbers (floor INTEGER, next INTEGER, highest INTEGER, serial INTEGER);
  INSERT INTO numbers VALUES (0, 0, 0, 0);
  CREATE TABLE entries (
    id INTEGER PRIMARY KEY, parent INTEGER, name, dev INTEGER, ino INTEGER, born INTEGER,
    generation INTEGER, directory INTEGER, adopted INTEGER, folded TEXT
  );
  CREATE INDEX entries_by_place ON entries (parent, name);
  CREATE INDEX entries_by_inode ON entries (ino);
  CREATE TABLE retired (first INTEGER PRIMARY KEY, last INTEGER);
  CREATE TABLE icons (
    creator INTEGER, fileType INTEGER, iconType INTEGER, tag INTEGER, bitmap BLOB,
    UNIQUE (creator, fileType, iconType)
  );
  CREATE TABLE applications (creator INTEGER, id INTEGER, tag INTEGER, UNIQUE (creator, id));
`;

/** Contents that no catalog could have. */
export class DamageError extends Error {
  override name = "DamageError";
}

const SIGNS_OF_DAMAGE = /malformed|not a database|no such (table|column)|unsupported file format/;

/** Whether an error means that the database is corrupt. Not all of them carry SQLite's code. */
export function isDamage(error: unknown): error is Error {
  return error instanceof DamageError || (error instanceof Error && "code" in error &&
    (error.code === "ERR_SQLITE_ERROR" && SIGNS_OF_DAMAGE.test(error.message) ||
      error.code === "ERR_OUT_OF_RANGE"));
}

/** Opens a database for this process alone, which needs no shared memory and no other file. */
export function openSqlite(path: string, prepare: (sqlite: DatabaseSync) => void): DatabaseSync {
  const sqlite = new DatabaseSync(path);
  try {
    sqlite.exec(`
      PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY; PRAGMA trusted_schema = OFF;
      PRAGMA cell_size_check = ON;
    `);
    prepare(sqlite);
    return sqlite;
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

/** Makes an empty catalog, to be filled in one go before anything depends on it. */
export function createCatalog(path: string): DatabaseSync {
  Deno.writeFileSync(path, new Uint8Array(), { mode: 0o600 });
  return openSqlite(path, (sqlite) => {
    sqlite.exec("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF");
    sqlite.exec(`BEGIN; ${SCHEMA} COMMIT`);
  });
}

export function openCatalog(path: string): DatabaseSync {
  return openSqlite(path, (sqlite) => {
    const header = (name: string): number => Number(sqlite.prepare(`PRAGMA ${name}`).get()?.[name]);
    if (header("application_id") !== APPLICATION_ID) throw new DamageError("it is not a catalog");
    const format = header("user_version");
    if (format > FORMAT) throw new NewerFormatError(path, format, FORMAT);
    if (format < FORMAT) throw new DamageError(`there is no format ${format}`);
    sqlite.exec(`
      PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -16384;
      PRAGMA wal_autocheckpoint = 4096; PRAGMA journal_size_limit = 33554432;
    `);
  });
}
