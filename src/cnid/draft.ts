import { AfpError, FIRST_ID, ROOT_ID } from "../wire/mod.ts";
import type { Identity, Place } from "./catalog.ts";
import { sameItem } from "./identity.ts";
import { Overlay } from "./overlay.ts";
import { isOwn, LAST_ID, makeRow, NOWHERE, type Numbers, type Row, type Rows } from "./rows.ts";

/** The most entries on the way from the root to an item. */
export const MAX_DEPTH = 1024;

/** An ID with the identity that it is to have. */
export interface Binding {
  id: number;
  identity: Identity;
}

/** The changes of one call. A store takes all of them or none. */
export class Draft extends Overlay {
  readonly numbers: Numbers;
  /** Whether IDs that sessions have cached are wrong once these changes are in. */
  invalidates = false;

  constructor(base: Rows, { floor, next, highest }: Numbers) {
    super(base);
    this.numbers = { floor, next, highest };
  }

  /** Spends `hint` and says so, unless it is or ever was another item's ID. */
  takeHint(hint: number): boolean {
    if (hint < FIRST_ID || isOwn(this.numbers, hint) || !this.#isUnused(hint)) return false;
    this.numbers.highest = Math.max(this.numbers.highest, hint);
    return true;
  }

  takeFreshId(): number {
    let id = this.numbers.next;
    // IDs that came as hints lie in runs, so each step over them is twice the last.
    for (let step = 1; !this.#isUnused(id); step *= 2) id += step;
    if (id > LAST_ID) throw new AfpError("MiscErr", "the volume has used up all of its IDs");
    this.numbers.next = id + 1;
    this.numbers.highest = Math.max(this.numbers.highest, id);
    return id;
  }

  #isUnused(id: number): boolean {
    return id > this.numbers.highest || (!this.byId(id) && !this.isRetired(id));
  }

  /** The rows above `id` and its own, from the top down, for as far as they are known. */
  lineage(id: number): Row[] {
    const rows: Row[] = [];
    while (id >= FIRST_ID && rows.length < MAX_DEPTH) {
      const row = this.byId(id);
      if (!row) break;
      rows.push(row);
      id = row.parent;
    }
    return rows.reverse();
  }

  /** Whether `row` would lie inside itself if it were moved to `parent`. */
  wouldLoop(row: Row, parent: number): boolean {
    return row.parent !== parent && (row.directory || row.adopted > 0) &&
      this.lineage(parent).some((above) => above.id === row.id);
  }

  resolve(id: number): Row[] | null {
    const rows = this.lineage(id);
    return id === ROOT_ID || rows[0]?.parent === ROOT_ID ? rows : null;
  }

  /** Frees a row's place, and keeps its ID in case the item was only renamed. */
  displace(row: Row): void {
    this.put(makeRow(row.id, NOWHERE, row.name, row, row.adopted));
  }

  move(from: Place, to: Place, identity: Identity): void {
    const row = this.#known(from, identity);
    if (!row || this.wouldLoop(row, to.parent)) return;
    const holder = this.byPlace(to.parent, to.name);
    if (holder && holder.id !== row.id) this.displace(holder);
    this.put(makeRow(row.id, to.parent, to.name, row, row.adopted));
  }

  remove(place: Place, identity: Identity): void {
    const row = this.#known(place, identity);
    if (row) this.delete(row.id);
  }

  #known({ parent, name }: Place, identity: Identity): Row | undefined {
    const row = this.byPlace(parent, name);
    return row && sameItem(row, identity) ? row : undefined;
  }

  /** Gives IDs new identities, each in its place. */
  rebind(bindings: readonly Binding[]): void {
    for (const { id, identity } of bindings) {
      const row = this.byId(id);
      if (!row) throw new AfpError("IDNotFound", `the catalog has no ID ${id}`);
      this.put(makeRow(id, row.parent, row.name, identity));
    }
    this.invalidates = true;
  }

  /** The bindings that make two IDs trade identities. */
  exchange(first: number, second: number): Binding[] {
    return [[first, second], [second, first]].map(([id, other]) => {
      const identity = this.byId(other);
      if (!identity) throw new AfpError("IDNotFound", `the catalog has no ID ${other}`);
      return { id, identity };
    });
  }

  /** Deletes those of these rows that have not changed since they were read, and counts them. */
  drop(rows: readonly Row[]): number {
    let count = 0;
    for (const read of rows) {
      const row = this.byId(read.id);
      if (row?.parent !== read.parent || row.name !== read.name || !sameItem(row, read)) continue;
      this.delete(row.id);
      count++;
    }
    return count;
  }
}
