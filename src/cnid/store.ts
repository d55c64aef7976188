import { searchKey } from "../charset/fold.ts";
import { AfpError } from "../wire/mod.ts";
import type { Application, Icon } from "./catalog.ts";
import type { Draft } from "./draft.ts";
import { type Changes, NOWHERE, type Row } from "./rows.ts";

/** The most that one creator may have in the desktop database. */
const MAX_ICONS = 1024;
const MAX_ICON_BYTES = 1024 * 1024;
export const MAX_APPLICATIONS = 256;

/** A page of rows by rising ID. */
export interface Page {
  after: number;
  limit: number;
  /** Only rows that have a place, and a name whose `searchKey` contains this; null for all. */
  key: string | null;
}

/** One volume's storage, in this process. */
export interface LocalStore {
  /** Changes whenever IDs that sessions have cached may no longer be right. */
  readonly epoch: number;
  /** Runs `work`, perhaps more than once, and keeps all that its last run changed or nothing. */
  transact<T>(work: (draft: Draft) => T): T;
  list(page: Page): Row[];
  putIcon(icon: Icon): void;
  icons(creator: number): Icon[];
  putApplication(application: Application): void;
  removeApplication(creator: number, id: number): boolean;
  applications(creator: number): Application[];
  /** What is wrong with the storage itself, as sentences. */
  check(): string[];
  /** Makes the storage anew from all of it that can be read. */
  rebuild(): void;
  sync(): Promise<void>;
  close(): void;
}

export type Eventually<T> = T | Promise<T>;

type Deferred<F> = F extends (...args: infer A) => infer R ? (...args: A) => Eventually<Awaited<R>>
  : F;

/** One volume's storage, which may have to wait for a database server. */
export type Store =
  & { [K in keyof Omit<LocalStore, "transact">]: Deferred<LocalStore[K]> }
  & { transact<T>(work: (draft: Draft) => T): Eventually<T> };

/** A catalog's first epoch. It is random, so that a restart shows. */
export function firstEpoch(): number {
  return Math.floor(Math.random() * 2 ** 31);
}

/** The rows of `changes` that belong on a page, merged with `others` and cut to its length. */
export function mergePage(page: Page, changes: Changes, others: Row[]): Row[] {
  const rows = [...others];
  for (const row of changes.values()) {
    if (!row || row.id <= page.after) continue;
    if (page.key === null || (row.parent !== NOWHERE && searchKey(row.name).includes(page.key))) {
      rows.push(row);
    }
  }
  return rows.sort((a, b) => a.id - b.id).slice(0, page.limit);
}

export function sameIconSlot(first: Icon, second: Icon): boolean {
  return first.fileType === second.fileType && first.iconType === second.iconType;
}

/** Refuses an icon that does not fit beside those that its creator has. */
export function checkIconRoom(present: readonly Icon[], icon: Icon): void {
  const others = present.filter((other) => !sameIconSlot(other, icon));
  const bytes = others.reduce((sum, other) => sum + other.bitmap.length, icon.bitmap.length);
  if (others.length >= MAX_ICONS || bytes > MAX_ICON_BYTES) {
    throw new AfpError("DiskFull", `a creator may have ${MAX_ICONS} icons of 1 MiB in all`);
  }
}
