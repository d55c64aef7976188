import type { ChangeEvent, ChangeOptions } from "./change_event.ts";

/** How long `fce coalesce` looks back for a new folder, and ahead for a deleted one. */
const COALESCE_MILLISECONDS = 1000;
const MOST_HELD = 1000;
const MOST_NEW_FOLDERS = 100;

interface Held<Sender> {
  sender: Sender;
  event: ChangeEvent;
}

/** Whether `path` is `folder` or lies below it. */
function within(path: string, folder: string): boolean {
  return path.startsWith(folder) && (path.length === folder.length || path[folder.length] === "/");
}

/**
 * Decides which events go out and when: the filters, `fce holdfmod` and `fce coalesce`. What happens
 * to one path keeps its order, also between senders.
 */
export class Sieve<Sender> {
  readonly #options: ChangeOptions;
  readonly #ignoredFolders: string[];
  readonly #emit: (sender: Sender, event: ChangeEvent) => void;
  /** By path, oldest first. */
  readonly #modified = new Map<string, Held<Sender> & { timer: ReturnType<typeof setTimeout> }>();
  #deleted: Held<Sender>[] = [];
  #deletedTimer: ReturnType<typeof setTimeout> | undefined;
  #newFolders: { path: string; until: number }[] = [];

  constructor(options: ChangeOptions, emit: (sender: Sender, event: ChangeEvent) => void) {
    this.#options = options;
    this.#ignoredFolders = options["fce ignore directories"].map((path) =>
      path.replace(/\/+$/, "")
    );
    this.#emit = emit;
  }

  take(sender: Sender, event: ChangeEvent): void {
    const { kind, path, source } = event;
    if (kind === "logout") this.flush(sender);
    else if (kind === "fdel" || kind === "fmov" || kind === "ddel" || kind === "dmov") {
      this.#releaseModified(source ?? path, kind === "ddel" || kind === "dmov");
      this.#releaseModified(path, false);
    }
    if (!this.#options["fce events"].includes(kind)) return;
    if (this.#ignored(path) && (source === undefined || this.#ignored(source))) return;
    if (this.#coalesces("create") && this.#partOfCreation(event)) return;
    if (this.#coalesces("delete") && (kind === "fdel" || kind === "ddel")) {
      return this.#holdDeleted(sender, event);
    }
    this.#releaseDeleted();
    if (kind === "fmod" && this.#options["fce holdfmod"] > 0) this.#holdModified(sender, event);
    else this.#emit(sender, event);
  }

  /** Sends all that is held for one sender, or for all. */
  flush(sender?: Sender): void {
    for (const [path, held] of this.#modified) {
      if (sender === undefined || held.sender === sender) this.#releaseModified(path, false);
    }
    this.#releaseDeleted();
  }

  #ignored(path: string): boolean {
    if (path === "") return false;
    return this.#options["fce ignore names"].includes(path.slice(path.lastIndexOf("/") + 1)) ||
      this.#ignoredFolders.some((folder) => within(path, folder));
  }

  #coalesces(what: "create" | "delete"): boolean {
    return this.#options["fce coalesce"].some((word) => word === what || word === "all");
  }

  /** A new file is told by its modification, and what fills a new folder by that folder. */
  #partOfCreation({ kind, path }: ChangeEvent): boolean {
    if (kind === "fcre") return true;
    if (kind !== "dcre" && kind !== "fmod") {
      // After a move or a deletion, the same path is another folder.
      this.#newFolders = [];
      return false;
    }
    const now = performance.now();
    this.#newFolders = this.#newFolders.filter(({ until }) => until > now).slice(-MOST_NEW_FOLDERS);
    if (this.#newFolders.some((folder) => within(path, folder.path))) return true;
    if (kind === "dcre") this.#newFolders.push({ path, until: now + COALESCE_MILLISECONDS });
    return false;
  }

  #holdModified(sender: Sender, event: ChangeEvent): void {
    const earlier = this.#modified.get(event.path);
    if (earlier?.sender === sender) {
      clearTimeout(earlier.timer);
      this.#modified.delete(event.path);
    } else if (earlier) this.#releaseModified(event.path, false);
    if (this.#modified.size >= MOST_HELD) {
      this.#releaseModified(this.#modified.keys().next().value!, false);
    }
    const delay = Math.min(this.#options["fce holdfmod"] * 1000, 0x7fffffff);
    const timer = setTimeout(() => this.#releaseModified(event.path, false), delay);
    this.#modified.set(event.path, { sender, event, timer });
  }

  #releaseModified(path: string, andBelow: boolean): void {
    const paths = andBelow ? [...this.#modified.keys()].filter((one) => within(one, path)) : [path];
    for (const one of paths) {
      const held = this.#modified.get(one);
      if (!held) continue;
      clearTimeout(held.timer);
      this.#modified.delete(one);
      this.#emit(held.sender, held.event);
    }
  }

  /** A folder is emptied before it is deleted, so each deletion waits to see if its folder follows. */
  #holdDeleted(sender: Sender, event: ChangeEvent): void {
    if (event.kind === "ddel") {
      this.#deleted = this.#deleted.filter((held) => !within(held.event.path, event.path));
    }
    if (this.#deleted.length >= MOST_HELD) this.#releaseDeleted();
    this.#deleted.push({ sender, event });
    clearTimeout(this.#deletedTimer);
    this.#deletedTimer = setTimeout(() => this.#releaseDeleted(), COALESCE_MILLISECONDS);
  }

  #releaseDeleted(): void {
    clearTimeout(this.#deletedTimer);
    for (const { sender, event } of this.#deleted.splice(0)) this.#emit(sender, event);
  }
}
