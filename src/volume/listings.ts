import { attempt, type Listed } from "../host/mod.ts";
import { enter, listedChild } from "./children.ts";
import { idOf } from "./identify.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { finishInterrupted } from "./recovery.ts";
import { isSettled } from "./settled.ts";
import { type Contents, contentsOf, useContents } from "./visibility.ts";

/** What a listing is asked for. */
export type Wanted = "files" | "folders" | "all";

/** A folder's entries in a fixed order, which is what lets a client page through them. */
export interface Listing {
  contents: Contents;
  entries: Listed[];
  /** The folder's change time when it was read, or NaN where a change could have gone unseen. */
  changed: number;
  /** The index at which the client's next page would start. */
  next: number;
}

const MOST_LISTINGS = 16;
const MOST_ENTRIES = 250_000;

function changeTime(directory: OpenDirectory): number {
  return isSettled(directory.stat.changed) ? directory.stat.changed : NaN;
}

/** The listings that one client is paging through on one volume. */
export class Listings {
  readonly #recent = new Map<string, Listing>();

  /**
   * The listing to serve a page from. While the client goes on from where it stopped, it is the one
   * that it began with, so that each untouched entry comes exactly once however the folder changes.
   */
  for(directory: OpenDirectory, wanted: Wanted, index: number): Listing {
    const key = `${directory.id} ${wanted}`;
    let listing = this.#recent.get(key);
    this.#recent.delete(key);
    if (listing?.changed === directory.stat.changed) useContents(directory, listing.contents);
    else if (index === 0 || listing?.next !== index) listing = this.#read(directory, wanted);
    this.#recent.set(key, listing);
    return listing;
  }

  /**
   * An index counts the wanted entries alone. But a client that has listed everything, and then asks
   * for one kind at an index which that kind does not reach, means the place that it saw.
   */
  position(directory: OpenDirectory, wanted: Wanted, index: number): number {
    if (wanted === "all" || index === 0) return index;
    const all = this.#recent.get(`${directory.id} all`)?.entries;
    if (!all || index >= all.length || this.#recent.has(`${directory.id} ${wanted}`)) return index;
    const ofKind = ({ kind }: Listed): boolean => (kind === "directory") === (wanted === "folders");
    return index < all.filter(ofKind).length ? index : all.slice(0, index).filter(ofKind).length;
  }

  dropFinished(): void {
    for (const [key, { entries, next }] of this.#recent) {
      if (next >= entries.length) this.#recent.delete(key);
    }
  }

  #read(directory: OpenDirectory, wanted: Wanted): Listing {
    let kept = 0;
    [...this.#recent].reverse().forEach(([key, { entries }], age) => {
      kept += entries.length;
      if (age >= MOST_LISTINGS || age > 0 && kept > MOST_ENTRIES) this.#recent.delete(key);
    });
    const changed = changeTime(directory);
    let contents = contentsOf(directory);
    if (contents.hasTemporaries && finishInterrupted(directory)) contents = contentsOf(directory);
    useContents(directory, contents);
    directory.volume.ids.prune(directory.id, contents.entries);
    const follows = directory.volume.options["follow symlinks"];
    const isFolder = ({ name, kind }: Listed): boolean =>
      kind === null || kind === "symlink" && follows
        ? !!listedChild(directory, name)?.isDirectory
        : kind === "directory";
    const entries = wanted === "all"
      ? contents.entries
      : contents.entries.filter((entry) => isFolder(entry) === (wanted === "folders"));
    return { contents: { ...contents, entries: [] }, entries, changed, next: 0 };
  }
}

/** How many children a client would see in a folder; 0 where the user may not look. */
export function offspringOf(item: Item): number {
  idOf(item);
  const counted = item.isRoot ? item.volume.rootOffspring : item.known!.offspring;
  if (counted?.changed === item.stat.changed) return counted.count;
  const mark = item.volume.mark;
  try {
    const inside = enter(item);
    const count = attempt(() => contentsOf(inside).entries.length) ?? 0;
    const offspring = { count, changed: changeTime(inside) };
    if (item.isRoot) item.volume.rootOffspring = offspring;
    else item.known!.offspring = offspring;
    return count;
  } finally {
    item.volume.release(mark);
  }
}
