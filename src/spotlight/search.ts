import { SELF } from "../host/mod.ts";
import { idOf, type Item, pause, type Volume, Walk } from "../volume/mod.ts";
import { attributesOf, subjectOf, visibleItem } from "./items.ts";
import type { Query } from "./query.ts";
import type { Value } from "./value.ts";

/** What a client searches for. */
export interface Wanted {
  query: Query;
  /** The folders to look in, by ID and by path from the volume's root. */
  scopes: { id: number; path: string }[];
  /** The only items that count; null for all. */
  among: readonly number[] | null;
  /** What to tell of each result. */
  attributes: readonly string[];
  limit: number;
}

export interface Found {
  id: number;
  attributes: Value[];
}

/** As many results as Finder is known to take in one reply. */
const PAGE = 20;
/** A request works this long, and then answers with what it has. */
const TURN_MS = 250;
/** All the work that one search may cause. */
const BUDGET_MS = 120_000;
const BATCH = 64;
const MOST_LITERALS = 8;
/** The catalog only brings early results, so it is left once it has named this many items. */
const MOST_FROM_CATALOG = 2000;

/**
 * One search of a volume. It asks the catalog first, which answers at once, and then walks the
 * folders for what the catalog has not seen. It works only while a request waits for it.
 */
export class Search {
  readonly #volume: Volume;
  readonly #wanted: Wanted;
  readonly #batches: Iterator<Item[]>;
  readonly #seen = new Set<number>();
  readonly #ready: Found[] = [];
  #spent = 0;
  #ended: boolean;

  constructor(volume: Volume, wanted: Wanted) {
    this.#volume = volume;
    this.#wanted = wanted;
    this.#batches = this.#candidates();
    this.#ended = wanted.query.literals?.length === 0;
  }

  /** Whether every result has been given out. */
  get done(): boolean {
    return this.#ended && this.#ready.length === 0;
  }

  /** The next results, which may be none although the search is not done. */
  async next(): Promise<Found[]> {
    const start = performance.now();
    while (!this.#ended && this.#ready.length < PAGE && performance.now() - start < TURN_MS) {
      const { done, value: items } = this.#batches.next();
      if (done) this.#ended = true;
      else for (const item of items) this.#consider(item);
      this.#volume.release();
      await pause();
    }
    this.#spent += performance.now() - start;
    if (!this.#ended && this.#spent > BUDGET_MS) {
      this.#ended = true;
      this.#volume.log.write("note", "a search was cut short", { volume: this.#volume.name });
    }
    return this.#ready.splice(0, PAGE);
  }

  #consider(item: Item): void {
    const { query, attributes, limit } = this.#wanted;
    if (this.#ended || !query.matches(subjectOf(item))) return;
    const id = idOf(item);
    if (this.#seen.has(id)) return;
    this.#seen.add(id);
    this.#ready.push({ id, attributes: attributesOf(item, attributes) });
    if (this.#seen.size >= limit) this.#ended = true;
  }

  *#candidates(): Generator<Item[]> {
    const { among, scopes, query } = this.#wanted;
    if (among) {
      for (const id of among) yield this.#inScope(id);
      return;
    }
    for (const text of query.literals?.slice(0, MOST_LITERALS) ?? []) yield* this.#catalogued(text);
    for (const { id } of scopes) {
      for (const walk = new Walk(this.#volume, id); !walk.done;) yield walk.step();
    }
  }

  *#catalogued(text: string): Generator<Item[]> {
    for (let after = 0, named = 0; named < MOST_FROM_CATALOG; named += BATCH) {
      const entries = this.#volume.catalog.search({ text, after, limit: BATCH });
      for (const { id } of entries) yield this.#inScope(id);
      if (entries.length < BATCH) return;
      after = entries.at(-1)!.id;
    }
  }

  #inScope(id: number): Item[] {
    const item = visibleItem(this.#volume, id);
    if (!item || item.isRoot) return [];
    const holds = ({ path }: { path: string }): boolean =>
      path === SELF || `${item.parent.path}/`.startsWith(`${path}/`);
    return this.#wanted.scopes.some(holds) ? [item] : [];
  }
}
