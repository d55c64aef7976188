import type { DiskName } from "../wire/mod.ts";
import type { Sighting } from "./catalog.ts";
import { INODE_ROWS, NOWHERE, type Row, type Rows } from "./rows.ts";

/** Changes held in memory, laid over the rows that they will replace. */
export class Overlay implements Rows {
  readonly changes: Map<number, Row | null> = new Map();
  readonly #folders = new Map<number, Map<DiskName, Row>>();
  readonly #inodes = new Map<number, Row[]>();
  readonly #base: Rows;

  constructor(base: Rows) {
    this.#base = base;
  }

  byId(id: number): Row | undefined {
    const own = this.changes.get(id);
    return own === undefined ? this.#base.byId(id) : own ?? undefined;
  }

  byPlace(parent: number, name: DiskName): Row | undefined {
    const own = this.#folders.get(parent)?.get(name);
    if (own) return own;
    const row = this.#base.byPlace(parent, name);
    return row && !this.changes.has(row.id) ? row : undefined;
  }

  byInode(ino: number): readonly Row[] {
    let rows = this.#base.byInode(ino);
    if (rows.length > 0) rows = rows.filter((row) => !this.changes.has(row.id));
    const own = this.#inodes.get(ino);
    return own ? [...own.slice(-INODE_ROWS), ...rows].slice(0, INODE_ROWS) : rows;
  }

  expect(parent: number, items: readonly Sighting[]): void {
    this.#base.expect?.(parent, items);
  }

  isRetired(id: number): boolean {
    return this.changes.get(id) === null || this.#base.isRetired(id);
  }

  /** Adds a row, or replaces the one with its ID. Its place must be free. */
  put(row: Row): void {
    this.#unindex(row.id);
    this.changes.set(row.id, row);
    const sharing = this.#inodes.get(row.ino);
    if (sharing) sharing.push(row);
    else this.#inodes.set(row.ino, [row]);
    if (row.parent === NOWHERE) return;
    let folder = this.#folders.get(row.parent);
    if (!folder) this.#folders.set(row.parent, folder = new Map());
    folder.set(row.name, row);
  }

  delete(id: number): void {
    this.#unindex(id);
    this.changes.set(id, null);
  }

  /** Takes over changes that were made on top of this overlay. */
  absorb(changes: ReadonlyMap<number, Row | null>): void {
    for (const [id, row] of changes) {
      if (row) this.put(row);
      else this.delete(id);
    }
  }

  #unindex(id: number): void {
    const row = this.changes.get(id);
    if (!row) return;
    const sharing = this.#inodes.get(row.ino)!;
    if (sharing.length === 1) this.#inodes.delete(row.ino);
    else sharing.splice(sharing.lastIndexOf(row), 1);
    const folder = this.#folders.get(row.parent);
    // Within one batch of changes, the next holder of a place may arrive before the last one left.
    if (folder?.get(row.name) !== row) return;
    if (folder.size === 1) this.#folders.delete(row.parent);
    else folder.delete(row.name);
  }
}
