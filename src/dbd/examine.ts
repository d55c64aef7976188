import type { Place } from "../cnid/catalog.ts";
import { BATCH, CALLS } from "../cnid/protocol.ts";
import { MAX_DEPTH } from "../cnid/draft.ts";
import { NOWHERE, type Row } from "../cnid/rows.ts";
import type { Volume } from "../volume/mod.ts";
import type { Admin } from "./admin.ts";
import { countItems, Survey } from "./survey.ts";
import { writeHint } from "./write_hint.ts";

export type Action = "verify" | "repair" | "rebuild";

export interface Options {
  action: Action;
  writeHints: boolean;
  progress(done: number, total: number): void;
  /** Is told of each difference. */
  tell(kind: "new" | "moved" | "gone", what: string): void;
}

/** What was found. Unless the action was `verify`, all of it but `unreadable` has been mended. */
export interface Outcome {
  items: number;
  /** Items that had no ID, which is no fault: an item gets one when a client first asks. */
  added: number;
  moved: number;
  gone: number;
  hinted: number;
  /** What is wrong with the store itself. */
  damage: string[];
  /** Folders that could not be read, with the cause. The IDs in them are kept. */
  unreadable: string[];
}

export function isSound({ moved, gone, damage }: Outcome): boolean {
  return moved + gone + damage.length === 0;
}

/** A place as a small number, so that a million of them take little memory. It is never negative. */
function placeHash({ parent, name }: Place): number {
  let hash = Math.imul(parent, 0x9e3779b1);
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash >>> 2;
}

const SEEN = -1;

async function* rowsOf(admin: Admin): AsyncGenerator<readonly Row[]> {
  for (let after = 0;;) {
    const rows = await admin.call(CALLS.entriesAfter, after);
    yield rows;
    if (rows.length < BATCH) return;
    after = rows[rows.length - 1].id;
  }
}

/** The rows that were there at the start, have not changed, and stand for nothing that was seen. */
async function staleRows(
  admin: Admin,
  expected: ReadonlyMap<number, number>,
  unread: ReadonlySet<number>,
): Promise<Row[]> {
  const unseen = new Map<number, Row>();
  if (expected.values().every((hash) => hash === SEEN)) return [];
  for await (const rows of rowsOf(admin)) {
    for (const row of rows) {
      const hash = expected.get(row.id) ?? SEEN;
      if (hash === placeHash(row) || hash !== SEEN && row.parent === NOWHERE) {
        unseen.set(row.id, row);
      }
    }
  }
  const isHidden = ({ parent }: Row, depth = 0): boolean =>
    unread.has(parent) ||
    depth < MAX_DEPTH && unseen.has(parent) && isHidden(unseen.get(parent)!, depth + 1);
  return [...unseen.values()].filter((row) => !isHidden(row));
}

/** Compares a volume with its catalog, and mends the catalog unless asked only to verify. */
export async function examine(volume: Volume, admin: Admin, options: Options): Promise<Outcome> {
  const { action, tell } = options;
  const mending = action !== "verify";
  const damage = [...await admin.call(CALLS.check, undefined)];
  if (action === "rebuild" || mending && damage.length > 0) {
    await admin.call(CALLS.rebuild, undefined);
  }
  const outcome: Outcome = {
    items: 0,
    added: 0,
    moved: 0,
    gone: 0,
    hinted: 0,
    damage,
    unreadable: [],
  };
  // Reading on would meet the damage, and that has the catalog rebuilt.
  if (!mending && damage.length > 0) return outcome;

  const expected = new Map<number, number>();
  for await (const rows of rowsOf(admin)) {
    for (const row of rows) expected.set(row.id, placeHash(row));
  }
  const total = countItems(volume);
  if (total === 0 && expected.size > 0 && action === "repair") {
    throw new Error(
      `${volume.path} is empty, but its catalog has ${expected.size} entries; ` +
        "mount its disk, or drop them with --rebuild",
    );
  }

  const unread = new Set<number>();
  await new Survey(volume, admin, mending, {
    seen(item, sighting, id, again) {
      const before = expected.get(id);
      if (!again) options.progress(++outcome.items, total);
      if (before === undefined) {
        if (!again) outcome.added++, tell("new", item.absolutePath);
      } else if (before !== SEEN) {
        expected.set(id, SEEN);
        const moved = before !== placeHash({ parent: item.parent.id, name: item.name });
        if (moved) outcome.moved++, tell("moved", item.absolutePath);
      }
      if (options.writeHints && writeHint(item, sighting, id)) outcome.hinted++;
    },
    unreadable(id, path, cause) {
      if (!unread.has(id)) outcome.unreadable.push(`${volume.path}/${path}: ${cause}`);
      unread.add(id);
    },
  }).run();

  const stale = await staleRows(admin, expected, unread);
  for (const { name, id } of stale) tell("gone", `${name} (ID ${id})`);
  if (!mending) return { ...outcome, gone: stale.length };
  for (let at = 0; at < stale.length; at += BATCH) {
    outcome.gone += await admin.call(CALLS.drop, stale.slice(at, at + BATCH));
  }
  if (outcome.gone > 0) await admin.call(CALLS.invalidate, undefined);
  await admin.call(CALLS.sync, undefined);
  return outcome;
}
