import type { Sighting } from "../cnid/catalog.ts";
import { BATCH, CALLS } from "../cnid/protocol.ts";
import { attempt, isHostError, SELF, type Stat } from "../host/mod.ts";
import {
  contentsOf,
  type Item,
  listedChild,
  OpenDirectory,
  sight,
  useContents,
  type Volume,
} from "../volume/mod.ts";
import { isSettled } from "../volume/settled.ts";
import { type DiskName, ROOT_ID } from "../wire/mod.ts";
import type { Admin } from "./admin.ts";

/** The most folders that are held open for one message. */
const FOLDERS_AT_ONCE = 128;
/** How often folders that changed meanwhile are read again. A busy volume never comes to rest. */
const MOST_REVISITS = 3;

interface Visit {
  id: number;
  path: DiskName;
  /** The folder's change time when it was read; NaN when that could not show a later change. */
  changed: number;
}

interface Group {
  directory: OpenDirectory;
  again: boolean;
  items: Item[];
  sightings: Sighting[];
}

export interface Witness {
  /** `again` says that the item's folder has been read before. */
  seen(item: Item, sighting: Sighting, id: number, again: boolean): void;
  unreadable(id: number, path: DiskName, cause: string): void;
}

const inodeOf = ({ dev, ino }: Stat): string => `${dev}:${ino}`;

/** About how many items a volume has, from its listings alone. */
export function countItems(volume: Volume): number {
  let count = 0;
  const met = new Set<string>();
  for (const paths = [SELF]; paths.length > 0; volume.release()) {
    attempt(() => {
      const directory = openAt(volume, 0, paths.pop()!);
      if (!directory || met.has(inodeOf(directory.stat))) return;
      met.add(inodeOf(directory.stat));
      for (const { name, kind } of directory.folder.list()) {
        if (name.startsWith("._") || name.startsWith(".Apple")) continue;
        count++;
        if (kind === "directory" || kind === null) paths.push(directory.below(name));
      }
    });
  }
  return count;
}

function openAt(volume: Volume, id: number, path: DiskName): OpenDirectory | null {
  const folder = path === SELF ? volume.root : volume.hold(volume.root.openFolder(path));
  const stat = folder?.stat(SELF);
  return folder && stat ? new OpenDirectory(volume, id, path, folder, stat) : null;
}

/** Shows the catalog every item of a volume that may be changing meanwhile. */
export class Survey {
  readonly #volume: Volume;
  readonly #admin: Admin;
  readonly #keep: boolean;
  readonly #witness: Witness;
  /** By inode, so that a folder which has moved is not taken for a new one. */
  readonly #visits = new Map<string, Visit>();
  readonly #ahead: [inode: string, again: boolean][] = [];
  #groups: Group[] = [];
  #waiting = 0;

  /** Without `keep` the catalog stays as it is, and the IDs of new items mean nothing. */
  constructor(volume: Volume, admin: Admin, keep: boolean, witness: Witness) {
    this.#volume = volume;
    this.#admin = admin;
    this.#keep = keep;
    this.#witness = witness;
  }

  async run(): Promise<void> {
    this.#found(this.#volume.root.stat(SELF)!, ROOT_ID, SELF);
    await this.#walk();
    // An item that moved from a folder ahead into one behind would otherwise count as gone.
    for (let round = 0; round < MOST_REVISITS; round++) {
      for (const [inode, { id, path, changed }] of this.#visits) {
        const now = attempt(() => openAt(this.#volume, id, path));
        if (now && now.stat.changed !== changed) this.#ahead.push([inode, true]);
        this.#volume.release();
      }
      if (this.#ahead.length === 0) break;
      await this.#walk();
    }
  }

  #found(stat: Stat, id: number, path: DiskName): void {
    const visit = this.#visits.get(inodeOf(stat));
    if (visit) Object.assign(visit, { id, path });
    else this.#visits.set(inodeOf(stat), { id, path, changed: NaN });
    if (!visit) this.#ahead.push([inodeOf(stat), false]);
  }

  async #walk(): Promise<void> {
    while (this.#ahead.length > 0) {
      for (const [inode, again] of this.#ahead.splice(-FOLDERS_AT_ONCE)) {
        const visit = this.#visits.get(inode)!;
        try {
          await this.#read(inode, visit, again);
        } catch (error) {
          if (!isHostError(error)) throw error;
          this.#witness.unreadable(visit.id, visit.path, error.code);
        }
      }
      await this.#send();
      this.#volume.release();
    }
  }

  async #read(inode: string, visit: Visit, again: boolean): Promise<void> {
    const directory = openAt(this.#volume, visit.id, visit.path);
    // It has moved, and will be found anew in a folder that has changed.
    if (!directory || inodeOf(directory.stat) !== inode) return void this.#visits.delete(inode);
    const { changed } = directory.stat;
    visit.changed = isSettled(changed) ? changed : NaN;
    const contents = contentsOf(directory);
    useContents(directory, contents);
    for (const { name } of contents.entries) {
      const item = listedChild(directory, name);
      if (!item) continue;
      const sighting = sight(item);
      if (this.#groups.at(-1)?.directory !== directory) {
        this.#groups.push({ directory, again, items: [], sightings: [] });
      }
      this.#groups.at(-1)!.items.push(item);
      this.#groups.at(-1)!.sightings.push(sighting);
      if (++this.#waiting === BATCH) await this.#send();
    }
  }

  async #send(): Promise<void> {
    const groups = this.#groups;
    this.#groups = [];
    this.#waiting = 0;
    if (groups.length === 0) return;
    const folders = groups.map((group) => ({ parent: group.directory.id, items: group.sightings }));
    const answers = await this.#admin.call(CALLS.survey, { keep: this.#keep, folders });
    groups.forEach(({ directory, again, items, sightings }, group) => {
      items.forEach((item, at) => {
        const id = answers[group][at];
        this.#witness.seen(item, sightings[at], id, again);
        if (!item.isDirectory || item.isFollowedLink) return;
        this.#found(item.stat, id, directory.below(item.name));
      });
    });
  }
}
