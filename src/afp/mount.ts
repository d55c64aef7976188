import { attempt, SELF } from "../host/mod.ts";
import { Listings, SizeLimit, type Volume } from "../volume/mod.ts";
import type { Storage } from "./services.ts";

/** How often a volume's root is looked at for changes by others. */
const LOOK_MS = 2000;

/** A volume that a session has open, with what the session keeps about it between requests. */
export class Mount {
  readonly volume: Volume;
  readonly storage: Storage;
  readonly listings: Listings = new Listings();
  readonly limit: SizeLimit | null;
  /** Whether the session has changed something since `changedBy` last said. */
  dirty = false;
  #ownChange = 0;
  #seen: number;
  #lookedAt = 0;

  constructor(volume: Volume, storage: Storage) {
    this.volume = volume;
    this.storage = storage;
    this.limit = volume.options["vol size limit"] > 0 ? new SizeLimit(volume) : null;
    this.#seen = this.#rootModified();
  }

  #rootModified(): number {
    return attempt(() => this.volume.root.stat(SELF))?.modified ?? 0;
  }

  /** When anything on the volume last changed, as far as is known, in Unix milliseconds. */
  get modified(): number {
    return Math.max(this.#rootModified(), this.dirty ? Date.now() : this.#ownChange);
  }

  /**
   * Who has changed the volume since the last call. The root's modification time carries the news
   * between sessions, and between afpd and Netatalk, so this session's changes are noted there.
   */
  changedBy(): "this session" | "others" | null {
    const now = Date.now();
    if (this.dirty) {
      this.dirty = false;
      this.#ownChange = now;
      attempt(() => this.volume.root.setModified(SELF, null));
      this.#seen = this.#rootModified();
      return "this session";
    }
    if (Math.abs(now - this.#lookedAt) < LOOK_MS) return null;
    this.#lookedAt = now;
    const before = this.#seen;
    this.#seen = this.#rootModified();
    return this.#seen === before ? null : "others";
  }
}
