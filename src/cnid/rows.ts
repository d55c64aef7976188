import type { DiskName } from "../wire/mod.ts";
import type { CatalogEntry, Identity, Sighting } from "./catalog.ts";

/** The parent of an item that lost its place to another and may yet turn up elsewhere. */
export const NOWHERE = 0;

export const LAST_ID = 0xffffffff;

/** The most rows of one inode that a lookup gives. */
export const INODE_ROWS = 32;

/** An entry as it is stored. A row is never altered: a change puts a new one in its stead. */
export interface Row extends CatalogEntry {
  /**
   * For a row taken over from Netatalk and not seen on disk since, when Netatalk last wrote, in Unix
   * milliseconds: only its place and inode number are known. Otherwise 0.
   */
  adopted: number;
}

/** The lookups that every store answers. */
export interface Rows {
  byId(id: number): Row | undefined;
  byPlace(parent: number, name: DiskName): Row | undefined;
  byInode(ino: number): readonly Row[];
  /** Whether this ID was deleted. Stores need not remember those of their own `Numbers`. */
  isRetired(id: number): boolean;
  /** Says which items are about to be looked up, for a store that can fetch them at once. */
  expect?(parent: number, items: readonly Sighting[]): void;
}

/** Rows by their IDs, with null for a deletion. */
export type Changes = ReadonlyMap<number, Row | null>;

/** Which IDs are spent. Everything from `floor` up to, but not including, `next` is. */
export interface Numbers {
  floor: number;
  next: number;
  /** No row and no deleted ID lies above this. */
  highest: number;
}

/**
 * The numbers of a new catalog. Items may hold hints that it has not seen yet: Netatalk's count up
 * from 17, and those of an earlier afpd catalog began at a random point of their own.
 */
export function newNumbers(): Numbers {
  const start = 2 ** 26 + Math.floor(Math.random() * 2 ** 26);
  return { floor: start, next: start, highest: 0 };
}

/** Whether the range of `numbers` already says that this ID is spent. */
export function isOwn(numbers: Numbers, id: number): boolean {
  return id >= numbers.floor && id < numbers.next;
}

export function makeRow(
  id: number,
  parent: number,
  name: DiskName,
  { dev, ino, born, generation, directory }: Identity,
  adopted = 0,
): Row {
  return { id, parent, name, dev, ino, born, generation, directory, adopted };
}

export const NO_ROWS: readonly Row[] = [];

/** What an empty catalog answers. */
export const EMPTY: Rows = {
  byId: () => undefined,
  byPlace: () => undefined,
  byInode: () => NO_ROWS,
  isRetired: () => false,
};
