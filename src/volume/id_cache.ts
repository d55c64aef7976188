import type { Identity, Sighting } from "../cnid/catalog.ts";
import type { DiskName } from "../wire/mod.ts";
import type { Metadata } from "./formats/metadata.ts";

/** An ID that the catalog gave this session, and what it was given for. */
export interface Known extends Identity {
  id: number;
  parent: number;
  name: DiskName;
  /** The inode was seen well after its birth, so a successor would show a later birth time. */
  settled: boolean;
  /** A folder's path from the volume's root when it was last entered. */
  path: DiskName | undefined;
  /** A folder's number of children, and the change time that it holds for. */
  offspring: { count: number; changed: number } | undefined;
  /** Its metadata attribute, and its change time when that was read (see remembered.ts). */
  xattr: Metadata | null | undefined;
  xattrAt: number;
  /** The change time of its folder when it was seen to have no `._` file. */
  aloneAt: number;
}

/** What is known of an item that has just been given its ID. */
export function knownAs(id: number, parent: number, sighting: Sighting, settled: boolean): Known {
  const { name, dev, ino, born, generation, directory } = sighting;
  return {
    id,
    parent,
    name,
    dev,
    ino,
    born,
    generation,
    directory,
    settled,
    path: undefined,
    offspring: undefined,
    xattr: undefined,
    xattrAt: NaN,
    aloneAt: NaN,
  };
}

const MOST_ENTRIES = 131_072;

/** Spares the catalog repeated questions. Callers check each answer against the disk. */
export class IdCache {
  /** By directory ID: the folder's change time when it was seen to have no `.AppleDouble`. */
  readonly bare: Map<number, number> = new Map();
  readonly #byParent = new Map<number, Map<DiskName, Known>>();
  readonly #folders = new Map<number, Known>();
  #size = 0;
  #epoch = NaN;

  /** Forgets everything when the catalog has moved on to another epoch. */
  keepTo(epoch: number): void {
    if (epoch !== this.#epoch) this.clear();
    this.#epoch = epoch;
  }

  clear(): void {
    this.#byParent.clear();
    this.#folders.clear();
    this.bare.clear();
    this.#size = 0;
  }

  at(parent: number, name: DiskName): Known | undefined {
    return this.#byParent.get(parent)?.get(name);
  }

  folder(id: number): Known | undefined {
    return this.#folders.get(id);
  }

  add(known: Known): void {
    if (this.#size >= MOST_ENTRIES) this.clear();
    let names = this.#byParent.get(known.parent);
    if (!names) this.#byParent.set(known.parent, names = new Map());
    const before = names.get(known.name);
    if (before) this.#dropped(before);
    names.set(known.name, known);
    if (known.directory) this.#folders.set(known.id, known);
    this.#size++;
  }

  /** Notes that a folder was found at this place again, after it had been seen at another. */
  prefer(known: Known): void {
    this.#folders.set(known.id, known);
  }

  forget(parent: number, name: DiskName): void {
    const names = this.#byParent.get(parent);
    const known = names?.get(name);
    if (!names || !known) return;
    names.delete(name);
    if (names.size === 0) this.#byParent.delete(parent);
    this.#dropped(known);
  }

  /** Forgets what has left a folder, once that is much. `present` is all that it holds. */
  prune(parent: number, present: readonly { name: DiskName }[]): void {
    const names = this.#byParent.get(parent);
    if (!names || names.size <= present.length * 1.25 + 16) return;
    const kept = new Set(present.map(({ name }) => name));
    for (const name of names.keys()) if (!kept.has(name)) this.forget(parent, name);
  }

  #dropped(known: Known): void {
    if (known.directory) this.bare.delete(known.id);
    if (this.#folders.get(known.id) === known) this.#folders.delete(known.id);
    this.#size--;
  }
}
