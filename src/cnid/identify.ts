/** Decides which row, if any, stands for an item that was seen on disk. */
import type { Identity, Sighting } from "./catalog.ts";
import type { Draft } from "./draft.ts";
import { sameItem } from "./identity.ts";
import { makeRow, NOWHERE, type Row } from "./rows.ts";

/** The age from which an equal birth time no longer means two files made in one clock tick. */
const SETTLED_MS = 10_000;

/** How many rows of earlier items on one inode are kept, in case inode numbers are unstable. */
const KEPT_PREDECESSORS = 8;

const MANY = 8;

/** Whether the row may describe this item, wherever each of them is. */
export function describes(row: Row, item: Identity): boolean {
  return sameItem(row, item) &&
    (row.adopted > 0 ? item.born <= row.adopted : row.directory === item.directory);
}

/** Whether an equal inode number is proof: something would have shown its reuse. */
function canTellReuse(row: Row, item: Identity): boolean {
  return (item.born !== 0 && (row.born !== 0 || row.adopted > 0)) ||
    (item.generation !== 0 && row.generation !== 0);
}

function wasMoved(row: Row, item: Sighting): boolean {
  // Snapshots of one filesystem differ in nothing but the device.
  if (!describes(row, item) || (row.dev !== item.dev && row.adopted === 0)) return false;
  return canTellReuse(row, item) || row.id === item.hint || row.name === item.name;
}

/** Whether the holder of the item's place is the item, on a filesystem that renumbers its inodes. */
function wasRenumbered(holder: Row, item: Sighting): boolean {
  return holder.adopted === 0 && holder.directory === item.directory &&
    holder.ino !== item.ino && holder.born === item.born &&
    (holder.generation === 0 || item.generation === 0) &&
    Date.now() - item.born > SETTLED_MS;
}

function rowFor(id: number, parent: number, item: Sighting, before?: Row): Row {
  const row = makeRow(id, parent, item.name, item);
  if (before?.ino === item.ino) {
    row.born ||= before.born;
    row.generation ||= before.generation;
  }
  return row;
}

function addsKnowledge(row: Row, item: Sighting): boolean {
  return row.adopted > 0 || row.dev !== item.dev || (row.born === 0 && item.born !== 0) ||
    (row.generation === 0 && item.generation !== 0);
}

/** Deletes rows whose inode now belongs to `item`, so that a busy inode's rows do not pile up. */
function prunePredecessors(draft: Draft, rows: readonly Row[], item: Sighting): void {
  // A sighting may arrive late, after the item's own successor has been given a row.
  const dead = rows.filter((row) => row.dev === item.dev && row.born <= item.born)
    .filter((row) => !sameItem(row, item))
    .sort((a, b) => b.born - a.born);
  dead.forEach((row, rank) => {
    if (row.parent === NOWHERE || rank >= KEPT_PREDECESSORS) draft.delete(row.id);
  });
}

/** The ID of each item of the folder `parent`. What it learns goes into the draft. */
export function identify(draft: Draft, parent: number, items: readonly Sighting[]): number[] {
  // Each kind of evidence is tried on all items before the next weaker one, so that the order of
  // a listing cannot give one item's row to another.
  const ids: number[] = [];
  const holders: (Row | undefined)[] = [];
  let open: number[] = [];
  if (items.length >= MANY) draft.expect(parent, items);
  for (const item of items) {
    const holder = draft.byPlace(parent, item.name);
    const known = holder !== undefined && describes(holder, item);
    if (!known) open.push(ids.length);
    else if (addsKnowledge(holder, item)) draft.put(rowFor(holder.id, parent, item, holder));
    ids.push(known ? holder.id : 0);
    holders.push(holder);
  }
  if (open.length === 0) return ids;

  const taken = new Set(ids);
  const isFree = (row: Row): boolean => !taken.has(row.id) && draft.changes.get(row.id) !== null;
  const settle = (at: number, id: number, before?: Row): void => {
    const holder = holders[at];
    if (holder && holder.id !== id && isFree(holder)) draft.displace(holder);
    draft.put(rowFor(id, parent, items[at], before));
    ids[at] = id;
    taken.add(id);
  };

  open = open.filter((at) => {
    const item = items[at];
    const rows = item.linked ? [] : draft.byInode(item.ino);
    if (rows.length === 0) return true;
    const free = rows.filter(isFree);
    const fitting = free.filter((row) => wasMoved(row, item) && !draft.wouldLoop(row, parent));
    const row = fitting.find((row) => row.id === item.hint) ??
      fitting.find((row) => row.parent === parent || row.name === item.name) ?? fitting[0];
    if (row) settle(at, row.id, row);
    else prunePredecessors(draft, free, item);
    return !row;
  });

  for (const at of open) {
    const item = items[at];
    const holder = holders[at];
    if (holder && isFree(holder) && wasRenumbered(holder, item)) settle(at, holder.id);
    else if (draft.takeHint(item.hint)) settle(at, item.hint);
  }
  for (const at of open) if (ids[at] === 0) settle(at, draft.takeFreshId());
  return ids;
}
