import { searchKey } from "../charset/fold.ts";
import type {
  Application,
  Catalog,
  CatalogEntry,
  Icon,
  Identity,
  NameQuery,
  Place,
  Sighting,
} from "./catalog.ts";
import type { Draft } from "./draft.ts";
import { identify } from "./identify.ts";
import type { LocalStore } from "./store.ts";

/** A catalog whose store is in this process. */
export class LocalCatalog implements Catalog {
  readonly #store: LocalStore;
  readonly #release: () => void;

  /** `release` is called by `close`, for a store that is shared. */
  constructor(store: LocalStore, release: () => void = () => store.close()) {
    this.#store = store;
    this.#release = release;
  }

  get epoch(): number {
    return this.#store.epoch;
  }

  identify(parent: number, sightings: readonly Sighting[]): number[] {
    return this.#store.transact((draft) => identify(draft, parent, sightings));
  }

  identifyLater(parent: number, items: readonly Sighting[], known: (ids: number[]) => void): void {
    const ids = this.#notice((draft) => identify(draft, parent, items));
    if (ids) known(ids);
  }

  settle(): void {}

  resolve(id: number): CatalogEntry[] | null {
    return this.#store.transact((draft) => draft.resolve(id));
  }

  moved(from: Place, to: Place, identity: Identity): void {
    this.#notice((draft) => draft.move(from, to, identity));
  }

  removed(place: Place, identity: Identity): void {
    this.#notice((draft) => draft.remove(place, identity));
  }

  #notice<T>(work: (draft: Draft) => T): T | undefined {
    try {
      return this.#store.transact(work);
    } catch {
      // The disk has changed already, so the request stands. The next sighting mends the catalog.
    }
  }

  exchanged(first: number, second: number): void {
    this.#store.transact((draft) => draft.rebind(draft.exchange(first, second)));
  }

  replaced(id: number, identity: Identity): void {
    this.#store.transact((draft) => draft.rebind([{ id, identity }]));
  }

  search({ text, after, limit }: NameQuery): CatalogEntry[] {
    return this.#store.list({ key: searchKey(text), after, limit });
  }

  sync(): Promise<void> {
    return this.#store.sync();
  }

  putIcon(icon: Icon): void {
    this.#store.putIcon(icon);
  }

  icons(creator: number): Icon[] {
    return this.#store.icons(creator);
  }

  putApplication(application: Application): void {
    this.#store.putApplication(application);
  }

  removeApplication(creator: number, id: number): boolean {
    return this.#store.removeApplication(creator, id);
  }

  applications(creator: number): Application[] {
    return this.#store.applications(creator);
  }

  close(): void {
    this.#release();
  }
}
