import type { DatabaseSync } from "node:sqlite";
import type { Application, Icon } from "../catalog.ts";
import { checkIconRoom, MAX_APPLICATIONS } from "../store.ts";

/** Icons and applications. They change rarely, so each change goes straight to the database. */
export class DesktopTables {
  readonly #sqlite: DatabaseSync;

  constructor(sqlite: DatabaseSync) {
    this.#sqlite = sqlite;
  }

  putIcon(icon: Icon): void {
    checkIconRoom(this.icons(icon.creator), icon);
    this.#sqlite.prepare(`
      INSERT INTO icons VALUES (?, ?, ?, ?, ?)
      ON CONFLICT DO UPDATE SET tag = excluded.tag, bitmap = excluded.bitmap
    `).run(icon.creator, icon.fileType, icon.iconType, icon.tag, icon.bitmap);
  }

  icons(creator: number): Icon[] {
    return this.#sqlite.prepare("SELECT * FROM icons WHERE creator = ? ORDER BY rowid").all(creator)
      .map((icon) => ({ ...icon, bitmap: icon.bitmap ?? new Uint8Array() }) as Icon);
  }

  putApplication({ creator, id, tag }: Application): void {
    this.#sqlite.prepare("INSERT OR REPLACE INTO applications VALUES (?, ?, ?)")
      .run(creator, id, tag);
    this.#sqlite.prepare(`
      DELETE FROM applications WHERE rowid IN
        (SELECT rowid FROM applications WHERE creator = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)
    `).run(creator, MAX_APPLICATIONS);
  }

  removeApplication(creator: number, id: number): boolean {
    return this.#sqlite.prepare("DELETE FROM applications WHERE creator = ? AND id = ?")
      .run(creator, id).changes > 0;
  }

  applications(creator: number): Application[] {
    return this.#sqlite.prepare("SELECT * FROM applications WHERE creator = ? ORDER BY rowid DESC")
      .all(creator).map((application) => ({ ...application }) as unknown as Application);
  }
}
