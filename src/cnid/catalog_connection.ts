import { searchKey } from "../charset/fold.ts";
import type { Log } from "../log/log.ts";
import { AfpError, MalformedError, Reader, Result, resultName, Writer } from "../wire/mod.ts";
import { TEXT } from "./codecs.ts";
import { Draft } from "./draft.ts";
import { identify } from "./identify.ts";
import { BATCH, type Call, CALLS, isNotice } from "./protocol.ts";
import type { Eventually, Store } from "./store.ts";

interface Served {
  call: Call<unknown, unknown>;
  run(store: Store, argument: unknown): unknown;
}

function served<A, R>(
  call: Call<A, R>,
  run: (store: Store, argument: A) => Eventually<NoInfer<R>>,
): [number, Served] {
  return [call.code, { call, run }];
}

function checkDistinct(items: readonly { name: string }[]): void {
  if (items.length > 1 && new Set(items.map(({ name }) => name)).size < items.length) {
    throw new MalformedError("one name twice");
  }
}

const SERVED = new Map<number, Served>([
  served(CALLS.identify, (store, { parent, items }) => {
    checkDistinct(items);
    return store.transact((draft) => identify(draft, parent, items));
  }),
  served(CALLS.resolve, (store, id) => store.transact((draft) => draft.resolve(id))),
  served(
    CALLS.moved,
    (store, { from, to, identity }) => store.transact((draft) => draft.move(from, to, identity)),
  ),
  served(
    CALLS.removed,
    (store, { place, identity }) => store.transact((draft) => draft.remove(place, identity)),
  ),
  served(CALLS.entry, (store, id) => store.transact((draft) => draft.byId(id) ?? null)),
  served(CALLS.rebind, (store, bindings) => store.transact((draft) => draft.rebind(bindings))),
  served(
    CALLS.search,
    (store, { text, after, limit }) =>
      store.list({ key: searchKey(text), after, limit: Math.min(limit, BATCH) }),
  ),
  served(CALLS.sync, (store) => store.sync()),
  served(CALLS.putIcon, (store, icon) => store.putIcon(icon)),
  served(CALLS.icons, (store, creator) => store.icons(creator)),
  served(CALLS.putApplication, (store, application) => store.putApplication(application)),
  served(CALLS.removeApplication, (store, { creator, id }) => store.removeApplication(creator, id)),
  served(CALLS.applications, (store, creator) => store.applications(creator)),
  served(CALLS.survey, (store, { keep, folders }) => {
    for (const { items } of folders) checkDistinct(items);
    return store.transact((draft) => {
      const target = keep ? draft : new Draft(draft, draft.numbers);
      return folders.map(({ parent, items }) => identify(target, parent, items));
    });
  }),
  served(CALLS.entriesAfter, (store, after) => store.list({ key: null, after, limit: BATCH })),
  served(CALLS.drop, (store, rows) => store.transact((draft) => draft.drop(rows))),
  served(CALLS.check, (store) => store.check()),
  served(CALLS.rebuild, (store) => store.rebuild()),
  served(CALLS.invalidate, (store) => store.transact((draft) => draft.rebind([]))),
]);

/** The catalog's end of a connection to one volume. It trusts nothing that it is sent. */
export class CatalogConnection {
  readonly #store: Store;
  readonly #admin: boolean;
  readonly #log: Log;
  readonly #release: () => void;
  readonly #reply = new Writer(256);

  constructor(store: Store, admin: boolean, log: Log, release: () => void) {
    this.#store = store;
    this.#admin = admin;
    this.#log = log;
    this.#release = release;
  }

  /**
   * Answers a request, or gives null for a notice. It never throws and keeps nothing of `request`.
   * The reply is valid until the next call.
   */
  serve(request: Uint8Array): Eventually<Uint8Array | null> {
    const notice = isNotice(request);
    try {
      const reader = new Reader(request);
      const row = SERVED.get(reader.u8());
      if (!row || (row.call.kind === "admin" && !this.#admin)) {
        throw new MalformedError("an unknown call");
      }
      const argument = row.call.argument.read(reader);
      if (reader.remaining > 0) throw new MalformedError("bytes after the end");
      const result = row.run(this.#store, argument);
      if (!(result instanceof Promise)) return this.#answer(row.call, result);
      return result.then((value) => this.#answer(row.call, value))
        .catch((error) => this.#refuse(error, notice));
    } catch (error) {
      return this.#refuse(error, notice);
    }
  }

  #begin(code: number): Writer {
    return this.#reply.truncate().u32(code).u32(this.#store.epoch);
  }

  #answer(call: Call<unknown, unknown>, result: unknown): Uint8Array | null {
    if (call.kind === "notice") return null;
    call.result.write(this.#begin(Result.NoErr), result);
    return this.#reply.view();
  }

  #refuse(error: unknown, notice: boolean): Uint8Array | null {
    const code = error instanceof AfpError ? error.code : Result.MiscErr;
    const message = error instanceof Error ? error.message : String(error);
    const reason = error instanceof MalformedError
      ? `malformed catalog request: ${message}`
      : message.replace(`${resultName(code)}: `, "").slice(0, 1000);
    // The session logs the failure too, but a notice has nobody else to do so.
    this.#log.write(notice ? "info" : "debug", "a catalog request failed", { reason });
    if (notice) return null;
    TEXT.write(this.#begin(code), reason);
    return this.#reply.view();
  }

  close(): void {
    this.#release();
  }
}
