import type { Folder, Stat } from "../host/mod.ts";
import type { DiskName } from "../wire/mod.ts";

const MOST_KEPT = 64;

/** A folder that stays open from one request to the next. */
export interface KeptFolder {
  folder: Folder;
  path: DiskName;
  stat: Stat;
}

/** The folders that one session has open on a volume: for the request in hand, or for a while. */
export class OpenFolders {
  readonly #held: Folder[] = [];
  readonly #kept = new Map<number, KeptFolder>();
  /** Folders that are no longer kept, but that the request in hand may still be using. */
  readonly #dropped: Folder[] = [];

  hold(folder: Folder): void {
    this.#held.push(folder);
  }

  get mark(): number {
    return this.#held.length;
  }

  release(mark: number): void {
    while (this.#held.length > mark) this.#held.pop()!.close();
  }

  /** The folder kept under a directory ID. The caller checks that its path still leads to it. */
  kept(id: number): KeptFolder | undefined {
    return this.#kept.get(id);
  }

  /** Keeps the folder that was held last beyond this request, if there is room. */
  keep(id: number, kept: KeptFolder): void {
    const old = this.#kept.get(id);
    if (!old && this.#kept.size >= MOST_KEPT || this.#held.at(-1) !== kept.folder) return;
    this.#held.pop();
    if (old) this.#dropped.push(old.folder);
    this.#kept.set(id, kept);
  }

  endRequest(): void {
    this.release(0);
    if (this.#kept.size >= MOST_KEPT) this.closeAll();
    while (this.#dropped.length > 0) this.#dropped.pop()!.close();
  }

  /** An open folder keeps its filesystem from being unmounted, so none is kept for long. */
  closeAll(): void {
    this.release(0);
    for (const { folder } of this.#kept.values()) folder.close();
    this.#kept.clear();
  }
}
