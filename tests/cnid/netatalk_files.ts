// State files laid out the way Netatalk keeps them, made without Netatalk.
import { DatabaseSync } from "node:sqlite";
import { Writer } from "../../src/wire/mod.ts";

export const SIGNATURE = "0123456789ABCDEF0F1E2D3C4B5A6978";
export const UUID = "8A1C2B3D-4E5F-6071-8293-A4B5C6D7E8F9";

/** `rows` are `[id, parent, name, inode]`. `name` is the volume's, as Netatalk spelled it. */
export function layNetatalkState(state, { name, path, hostname, rows, sequence, depleted = 0 }) {
  const folder = `${state}/CNID/${name}`;
  Deno.mkdirSync(`${folder}/.AppleDesktop/t`, { recursive: true });
  Deno.writeTextFileSync(
    `${state}/afp_signature.conf`,
    `# comment\n"another"\t${"F".repeat(32)}\n"${hostname}"\t${SIGNATURE}\n`,
  );
  Deno.writeTextFileSync(`${state}/afp_voluuid.conf`, `# comment\n\n"${name}"\t${UUID}\r\n`);
  const table = UUID.replaceAll("-", "");
  const database = new DatabaseSync(`${folder}/${name}.sqlite`);
  database.exec(`
    PRAGMA journal_mode = WAL;
    CREATE TABLE volumes (VolUUID CHAR(32) PRIMARY KEY, VolPath TEXT, Stamp BLOB, Depleted INT);
    CREATE TABLE "${table}" (Id INTEGER PRIMARY KEY AUTOINCREMENT, Name VARCHAR(255),
      Did INTEGER, DevNo INTEGER, InodeNo INTEGER);
    BEGIN;
  `);
  database.prepare("INSERT INTO volumes VALUES (?, ?, x'01', ?)").run(table, path, depleted);
  const insert = database.prepare(`INSERT INTO "${table}" VALUES (?, ?, ?, 2049, ?)`);
  for (const [id, parent, name, inode] of rows) insert.run(id, name, parent, inode);
  if (sequence) database.prepare("UPDATE sqlite_sequence SET seq = ?").run(sequence);
  database.exec("COMMIT");
  return { folder, database };
}

/** Every file below a folder with its contents, mode and owner. */
export function snapshot(folder) {
  return [...Deno.readDirSync(folder)].sort((a, b) => a.name < b.name ? -1 : 1).map(({ name }) => {
    const path = `${folder}/${name}`;
    const { mode, uid, mtime, isDirectory } = Deno.lstatSync(path);
    return [name, mode, uid, mtime, isDirectory ? snapshot(path) : Deno.readFileSync(path).toHex()];
  });
}

export const iconRecord = (tag, fileType, iconType, bitmap) =>
  new Writer().u32(tag).u32(fileType).u8(iconType).u8(0).str16(bitmap).finish();

export const applicationRecord = (tag, path) =>
  new Writer().u32(tag).str16(new TextEncoder().encode(path)).finish();
