import { AfpError, Writer } from "../wire/mod.ts";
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
import { BATCH, type Call, CALLS, readReply, writeRequest } from "./protocol.ts";

/** A session's connection to the catalog of one volume. Neither side keeps the other's bytes. */
export interface CatalogLink {
  /** Sends a request and waits for its reply. */
  call(request: Uint8Array): Uint8Array;
  /** Sends a notice. It may be lost. One that is in no hurry may wait for the next message. */
  post(notice: Uint8Array, hurry?: boolean): void;
  /** Sends a request whose reply, if one comes, goes to `answered`. Replies keep their order. */
  callLater?(request: Uint8Array, answered: (reply: Uint8Array) => void): void;
  /** Waits for the replies to `callLater`. */
  settle?(): void;
  close?(): void;
}

/** A catalog that another process keeps. */
export class RemoteCatalog implements Catalog {
  readonly #link: CatalogLink;
  readonly #writer = new Writer(256);
  #epoch = 0;
  #theirEpoch: number | undefined;

  constructor(link: CatalogLink) {
    this.#link = link;
  }

  get epoch(): number {
    return this.#epoch;
  }

  /** Changes the epoch. Call it when the catalog role says that its own has changed, or restarts. */
  invalidate(): void {
    this.#epoch++;
    this.#theirEpoch = undefined;
  }

  #call<A, R>(call: Call<A, R>, argument: A): R {
    return this.#read(call, this.#link.call(writeRequest(this.#writer, call, argument)));
  }

  #read<A, R>(call: Call<A, R>, reply: Uint8Array): R {
    const { epoch, result } = readReply(call, reply);
    if (epoch !== (this.#theirEpoch ?? epoch)) this.#epoch++;
    this.#theirEpoch = epoch;
    return result;
  }

  identify(parent: number, sightings: readonly Sighting[]): number[] {
    const ids: number[] = [];
    for (let at = 0; at < sightings.length; at += BATCH) {
      ids.push(...this.#call(CALLS.identify, { parent, items: sightings.slice(at, at + BATCH) }));
    }
    return ids;
  }

  identifyLater(
    parent: number,
    items: readonly Sighting[],
    known: (ids: readonly number[]) => void,
  ): void {
    const request = writeRequest(this.#writer, CALLS.identify, { parent, items });
    this.#link.callLater?.(request, (reply) => {
      try {
        known(this.#read(CALLS.identify, reply));
      } catch { /* Whoever needs the ID asks again, and then hears why there is none. */ }
    });
  }

  settle(): void {
    this.#link.settle?.();
  }

  resolve(id: number): CatalogEntry[] | null {
    return this.#call(CALLS.resolve, id)?.slice() ?? null;
  }

  moved(from: Place, to: Place, identity: Identity): void {
    this.#link.post(writeRequest(this.#writer, CALLS.moved, { from, to, identity }));
  }

  removed(place: Place, identity: Identity): void {
    this.#link.post(writeRequest(this.#writer, CALLS.removed, { place, identity }), false);
  }

  exchanged(first: number, second: number): void {
    // A request to swap would undo itself if it were repeated, so this one states the outcome.
    const bindings = [[first, second], [second, first]].map(([id, other]) => {
      const identity = this.#call(CALLS.entry, other);
      if (!identity) throw new AfpError("IDNotFound", `the catalog has no ID ${other}`);
      return { id, identity };
    });
    this.#call(CALLS.rebind, bindings);
  }

  replaced(id: number, identity: Identity): void {
    this.#call(CALLS.rebind, [{ id, identity }]);
  }

  search({ text, after, limit }: NameQuery): CatalogEntry[] {
    const found: CatalogEntry[] = [];
    while (found.length < limit) {
      const wanted = Math.min(limit - found.length, BATCH);
      const page = this.#call(CALLS.search, { text, after, limit: wanted });
      found.push(...page);
      if (page.length < wanted) break;
      after = page[page.length - 1].id;
    }
    return found;
  }

  sync(): Promise<void> {
    return new Promise((resolve) => resolve(this.#call(CALLS.sync, undefined)));
  }

  putIcon(icon: Icon): void {
    this.#call(CALLS.putIcon, icon);
  }

  icons(creator: number): Icon[] {
    return this.#call(CALLS.icons, creator).slice();
  }

  putApplication(application: Application): void {
    this.#call(CALLS.putApplication, application);
  }

  removeApplication(creator: number, id: number): boolean {
    return this.#call(CALLS.removeApplication, { creator, id });
  }

  applications(creator: number): Application[] {
    return this.#call(CALLS.applications, creator).slice();
  }

  close(): void {
    this.#link.close?.();
  }
}
