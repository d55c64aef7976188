import { attempt } from "../host/mod.ts";
import { AfpError, type DiskName, Result, ROOT_ID } from "../wire/mod.ts";
import { findDirectory } from "./by_id.ts";
import { listedChild } from "./children.ts";
import { identifyAll } from "./identify.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { contentsOf } from "./visibility.ts";
import type { Volume } from "./volume.ts";

const BATCH = 256;

/**
 * A walk through all that the user may see below a folder. It holds no descriptors between steps,
 * so it can be carried on in a later request. The caller releases the volume after each step.
 */
export class Walk {
  readonly #volume: Volume;
  readonly #folders: number[];
  #current = 0;
  #names: DiskName[] = [];

  constructor(volume: Volume, from: number = ROOT_ID) {
    this.#volume = volume;
    this.#folders = [from];
  }

  get done(): boolean {
    return this.#names.length === 0 && this.#folders.length === 0;
  }

  #open(id: number): OpenDirectory | null {
    try {
      return attempt(() => findDirectory(this.#volume, id)) ?? null;
    } catch (error) {
      if (error instanceof AfpError && error.code !== Result.MiscErr) return null;
      throw error;
    }
  }

  /** The next few children of one folder. Folders among them have their IDs. It may be empty. */
  step(most: number = BATCH): Item[] {
    if (this.done) return [];
    const fresh = this.#names.length === 0;
    if (fresh) this.#current = this.#folders.pop()!;
    const directory = this.#open(this.#current);
    if (!directory) return this.#names = [];
    if (fresh) {
      const entries = attempt(() => contentsOf(directory).entries) ?? [];
      this.#names = entries.map((entry) => entry.name).reverse();
    }
    const items = this.#names.splice(-most).reverse()
      .flatMap((name) => attempt(() => listedChild(directory, name)) ?? []);
    const folders = items.filter((item) => item.isDirectory && !item.isFollowedLink);
    identifyAll(directory, folders);
    for (const { known, name } of folders) {
      known!.path = directory.below(name);
      this.#folders.push(known!.id);
    }
    return items;
  }

  /** Takes back items of the last step that the caller had no room for. Folders are not entered twice. */
  giveBack(items: readonly Item[]): void {
    for (const item of items.toReversed()) {
      this.#names.push(item.name);
      if (item.isDirectory && !item.isFollowedLink) this.#folders.pop();
    }
  }
}
