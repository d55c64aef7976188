import type { DatabaseSync } from "node:sqlite";
import { foldInode } from "../../host/inode.ts";
import { diskNameFromBytes, FIRST_ID, ROOT_ID } from "../../wire/mod.ts";
import { NewerFormatError } from "../address.ts";
import { type Inheritance, INHERITANCE_FORMAT, inheritancePaths } from "../inheritance.ts";
import { LAST_ID, makeRow } from "../rows.ts";
import { adoptDesktop } from "./adopt_desktop.ts";
import { type Database, prepareArrays } from "./database.ts";
import { exists, removeIfPresent } from "./files.ts";
import { despiteDamage, putIfSound, readAround } from "./salvage.ts";
import { openSqlite } from "./schema.ts";

export interface Adopted {
  count: number;
  /** The highest ID that Netatalk is known to have given out. */
  highest: number;
  /** Netatalk ran out of IDs and began again, so the hints that it left are not to be believed. */
  depleted: boolean;
  damaged: boolean;
}

/** The name of the volume's table: its UUID without dashes, and never anything but hex digits. */
function findTable(source: DatabaseSync, { path, uuid }: Inheritance): [string, boolean] | null {
  const volumes = source.prepare(`
    SELECT VolUUID AS name, VolPath AS path, Depleted AS depleted FROM volumes
    WHERE VolUUID IN (SELECT name FROM sqlite_master WHERE type = 'table')
  `).all().filter(({ name }) => /^[0-9A-F]{32}$/i.test(String(name)));
  const volume = volumes.find(({ name }) => name === uuid.replaceAll("-", "")) ??
    volumes.findLast((volume) => volume.path === path) ?? volumes.at(-1);
  return volume ? [String(volume.name), volume.depleted === 1] : null;
}

function adoptEntries(
  source: DatabaseSync,
  target: Database,
  from: Inheritance,
  into: Adopted,
): void {
  const [table, depleted] = findTable(source, from) ?? [];
  if (!table) return;
  into.depleted = depleted!;
  const statement = prepareArrays(
    source,
    `SELECT Id, CAST(Did AS INTEGER), CAST(Name AS BLOB), CAST(InodeNo AS INTEGER)
     FROM "${table}" WHERE Id > ? ORDER BY Id LIMIT ?`,
  );
  statement.setReadBigInts(true);
  const parents = new Set<number>();
  into.damaged = !readAround(statement, ([stored, did, name, inode]) => {
    const [id, parent] = [Number(stored), Number(did)];
    if (id < FIRST_ID || (parent < FIRST_ID && parent !== ROOT_ID)) return;
    if (!(name instanceof Uint8Array) || name.length > 255 || typeof inode !== "bigint") return;
    const ino = foldInode(Number(BigInt.asUintN(32, inode >> 32n)), Number(inode & 0xffffffffn));
    const identity = { dev: 0, ino, born: 0, generation: 0, directory: false };
    if (!putIfSound(target, makeRow(id, parent, diskNameFromBytes(name), identity, from.written))) {
      return;
    }
    parents.add(parent);
    into.count++;
    into.highest = id;
  });
  for (const id of parents) {
    const row = target.byId(id);
    if (row) target.put({ ...row, directory: true });
  }
  const sequence = source.prepare(
    "SELECT CAST(max(seq) AS REAL) AS seq FROM sqlite_sequence WHERE name = ?",
  ).get(table);
  into.highest = Math.max(into.highest, Math.min(Number(sequence?.seq ?? 0), LAST_ID));
}

/** Takes in the copies of Netatalk's data that wait for this volume; null when there are none. */
export function adopt(folder: string, key: string, target: Database): Adopted | null {
  const paths = inheritancePaths(folder, key);
  if (!exists(paths.description)) return null;
  const inheritance: Inheritance = JSON.parse(Deno.readTextFileSync(paths.description));
  if (inheritance.format > INHERITANCE_FORMAT) {
    throw new NewerFormatError(paths.description, inheritance.format, INHERITANCE_FORMAT);
  }
  const adopted = { count: 0, highest: 0, depleted: false, damaged: false };
  if (inheritance.written > 0) {
    const whole = despiteDamage(() => {
      const source = openSqlite(paths.database, () => {});
      try {
        adoptEntries(source, target, inheritance, adopted);
      } finally {
        source.close();
      }
    });
    adopted.damaged ||= !whole;
  }
  adoptDesktop(target, inheritance);
  return adopted;
}

/** Removes the copies, once the catalog that holds them is on disk. */
export function discardInheritance(folder: string, key: string): void {
  for (const path of Object.values(inheritancePaths(folder, key))) removeIfPresent(path);
}
