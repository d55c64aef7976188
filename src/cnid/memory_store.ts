import type { Application, Icon } from "./catalog.ts";
import { Draft } from "./draft.ts";
import { Overlay } from "./overlay.ts";
import { EMPTY, isOwn, newNumbers, type Row } from "./rows.ts";
import {
  checkIconRoom,
  firstEpoch,
  type LocalStore,
  MAX_APPLICATIONS,
  mergePage,
  type Page,
  sameIconSlot,
} from "./store.ts";

/** Storage that lasts as long as the process. */
export class MemoryStore implements LocalStore {
  epoch: number = firstEpoch();
  readonly #rows = new Overlay(EMPTY);
  readonly #icons = new Map<number, Icon[]>();
  readonly #applications = new Map<number, Application[]>();
  readonly #onEpoch: () => void;
  #numbers = newNumbers();

  constructor(onEpoch: () => void = () => {}) {
    this.#onEpoch = onEpoch;
  }

  transact<T>(work: (draft: Draft) => T): T {
    const draft = new Draft(this.#rows, this.#numbers);
    const result = work(draft);
    this.#numbers = draft.numbers;
    this.#rows.absorb(draft.changes);
    for (const [id, row] of draft.changes) {
      if (!row && isOwn(this.#numbers, id)) this.#rows.changes.delete(id);
    }
    if (draft.invalidates) {
      this.epoch++;
      this.#onEpoch();
    }
    return result;
  }

  list(page: Page): Row[] {
    return mergePage(page, this.#rows.changes, []);
  }

  putIcon(icon: Icon): void {
    const icons = this.icons(icon.creator);
    checkIconRoom(icons, icon);
    const at = icons.findIndex((other) => sameIconSlot(other, icon));
    icons[at < 0 ? icons.length : at] = { ...icon, bitmap: icon.bitmap.slice() };
    this.#icons.set(icon.creator, icons);
  }

  icons(creator: number): Icon[] {
    return [...this.#icons.get(creator) ?? []];
  }

  putApplication(application: Application): void {
    const others = this.applications(application.creator).filter(({ id }) => id !== application.id);
    const all = [{ ...application }, ...others].slice(0, MAX_APPLICATIONS);
    this.#applications.set(application.creator, all);
  }

  removeApplication(creator: number, id: number): boolean {
    const all = this.#applications.get(creator) ?? [];
    const at = all.findIndex((application) => application.id === id);
    if (at >= 0) all.splice(at, 1);
    return at >= 0;
  }

  applications(creator: number): Application[] {
    return [...this.#applications.get(creator) ?? []];
  }

  check(): string[] {
    return [];
  }

  rebuild(): void {}

  sync(): Promise<void> {
    return Promise.resolve();
  }

  close(): void {}
}
