import type { GlobalOptions } from "../config/mod.ts";
import { attempt } from "../host/mod.ts";
import { enter, type Volume } from "../volume/mod.ts";
import { MalformedError } from "../wire/mod.ts";
import { ATTRIBUTES } from "./attributes.ts";
import { attributesOf, folderAt, visibleItem } from "./items.ts";
import { parseQuery } from "./query.ts";
import { Search, type Wanted } from "./search.ts";
import { Embedded, IdList, type Value } from "./value.ts";

const Status = { Done: 0n, More: 35n, Failed: 0xffff_ffff_ffff_ffffn } as const;
/** The numbers that lists of IDs carry in each kind of reply. */
const Mark = { Results: 0x0add, Attributes: 0x0fec } as const;

const MOST_SEARCHES = 16;
const MOST_SCOPES = 16;
const MOST_ATTRIBUTES = 256;
const MOST_RESULTS = 10_000;
const ATTRIBUTE_NAMES = [...ATTRIBUTES.keys(), "kMDItemPath"].filter((name) => name[0] === "k");

/** The value and all that is nested in it. Macs differ in how deep they put an argument. */
function flatten(value: Value | undefined): Value[] {
  if (value === undefined) return [];
  const inner = value instanceof Map ? [...value.values()] : Array.isArray(value) ? value : [];
  return [value, ...inner.flatMap(flatten)];
}

const texts = (value: Value | undefined): string[] =>
  flatten(value).filter((one) => typeof one === "string");
const idList = (value: Value | undefined): IdList | undefined =>
  flatten(value).find((one) => one instanceof IdList);

function named(args: Value[], key: string): Value | undefined {
  return flatten(args).filter((one) => one instanceof Map).find((map) => map.has(key))?.get(key);
}

function attributeNames(value: Value | undefined): string[] {
  const names = texts(value);
  if (names.length > MOST_ATTRIBUTES) throw new MalformedError("too many attributes");
  return names;
}

/** One open volume as a Spotlight store: the methods that a Mac calls, and its searches. */
export class Store {
  readonly #volume: Volume;
  readonly #changed: () => void;
  readonly #searches = new Map<string, Search>();

  /** `changed` is called when a method has changed the volume. */
  constructor(volume: Volume, changed: () => void) {
    this.#volume = volume;
    this.#changed = changed;
  }

  /** Answers the call in a message. It fails with a `MalformedError` when that is none. */
  async call([call]: Value[], options: GlobalOptions): Promise<Value> {
    const [head, ...args] = Array.isArray(call) ? call : [];
    const [method, high = 0n, low = 0n] = Array.isArray(head) ? head : [];
    if (typeof high !== "bigint" || typeof low !== "bigint") throw new MalformedError("no context");
    const key = `${high} ${low}`;
    const context = Number(BigInt.asUintN(32, low));
    switch (method) {
      case "fetchPropertiesForContext:":
        return await this.#properties();
      case "openQueryWithParams:forContext:":
        return [this.#open(key, args, options)];
      case "fetchQueryResultsForContext:":
        return await this.#results(key, context);
      case "closeQueryForContext:":
        return [this.#searches.delete(key) ? Status.Done : Status.Failed];
      case "fetchAttributeNamesForOIDArray:context:":
        return this.#describe(args, null);
      case "fetchAttributes:forOIDArray:context:":
      case "fetchAllAttributes:forOIDArray:context:":
        return this.#describe(args, attributeNames(args[0]));
      case "storeAttributes:forOIDArray:context:":
        return [this.#store(args)];
      default:
        throw new MalformedError("no such Spotlight method");
    }
  }

  async #properties(): Promise<Value> {
    const { path, name, options } = this.#volume;
    const seed = new TextEncoder().encode(`${options["volume uuid"]}\0${name}\0${path}`);
    const uuid = new Uint8Array(await crypto.subtle.digest("SHA-256", seed), 0, 16);
    const scopes = ["Computer", "AllIndexed", "ComputerIndexed"];
    return new Map<string, Value>([
      ["kMDSStoreMetaScopes", scopes.map((scope) => `kMDQueryScope${scope}`)],
      ["kMDSStorePathScopes", [path]],
      ["kMDSStoreUUID", uuid],
      ["kMDSVolumeUUID", uuid],
      ["kMDSStoreHasPersistentUUID", true],
      ["kMDSStoreIsBackup", options["time machine"]],
      ["kMDSStoreSupportsVolFS", true],
    ]);
  }

  /** A scope that is no path in the volume, such as "this Mac", means all of it. */
  #scopes(paths: string[]): Wanted["scopes"] {
    const top = `${this.#volume.path.replace(/\/$/, "")}/`.normalize();
    const inside = paths.map((path) => `${path}/`.normalize())
      .filter((path) => path.startsWith(top)).map((path) => path.slice(top.length));
    return (inside.length > 0 ? inside.slice(0, MOST_SCOPES) : [""]).flatMap((path) => {
      const folder = folderAt(this.#volume, path);
      const opened = folder && attempt(() => enter(folder));
      return opened ? [{ id: opened.id, path: opened.path }] : [];
    });
  }

  #open(key: string, args: Value[], options: GlobalOptions): bigint {
    this.#searches.delete(key);
    const [text = ""] = texts(named(args, "kMDQueryString"));
    let query;
    try {
      const { "spotlight attributes": attributes, "spotlight expr": expressions } = options;
      query = parseQuery(text, { attributes, expressions });
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      this.#volume.log.write("info", "a search was refused", { query: text, cause: error.message });
      return Status.Failed;
    }
    const search = new Search(this.#volume, {
      query,
      scopes: this.#scopes(texts(named(args, "kMDScopeArray"))),
      among: idList(named(args, "kMDQueryItemArray"))?.ids ?? null,
      attributes: attributeNames(named(args, "kMDAttributeArray")),
      limit: options["sparql results limit"] || MOST_RESULTS,
    });
    this.#searches.set(key, search);
    const [oldest] = this.#searches.keys();
    if (this.#searches.size > MOST_SEARCHES) this.#searches.delete(oldest);
    return Status.Done;
  }

  async #results(key: string, context: number): Promise<Value> {
    const search = this.#searches.get(key);
    if (!search) return [Status.Failed];
    const found = await search.next();
    return [
      search.done ? Status.Done : Status.More,
      new IdList(Mark.Results, context, found.map(({ id }) => id)),
      new Embedded(found.length > 0 ? [[null, ...found.map(({ attributes }) => attributes)]] : []),
    ];
  }

  /** The values of an item's attributes, or with no `names` the names of those that it has. */
  #describe(args: Value[], names: string[] | null): Value {
    const list = idList(args);
    const item = list?.ids.length ? visibleItem(this.#volume, list.ids[0]) : null;
    if (!list || !item) return [Status.Failed];
    return [
      Status.Done,
      new IdList(Mark.Attributes, list.context, [list.ids[0]]),
      new Embedded([names ? [null, attributesOf(item, names)] : ATTRIBUTE_NAMES]),
    ];
  }

  /** Of all that a Mac stores, only the modification date has a place on disk. */
  #store(args: Value[]): bigint {
    const [id = 0] = idList(args)?.ids ?? [];
    const item = visibleItem(this.#volume, id);
    const date = named(args, "kMDItemFSContentChangeDate");
    if (!item) return Status.Failed;
    if (!(date instanceof Date)) return Status.Done;
    if (this.#volume.readOnly || Number.isNaN(+date)) return Status.Failed;
    const stored = attempt(() => {
      item.folder.setModified(item.at, +date);
      return true;
    });
    if (stored) this.#changed();
    return stored ? Status.Done : Status.Failed;
  }
}
