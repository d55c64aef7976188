import { join, resolve } from "node:path";
import type { CatalogAddress, CatalogHome } from "../cnid/address.ts";
import { inheritancePaths } from "../cnid/inheritance.ts";
import { exists } from "../cnid/sqlite/files.ts";
import { causeOf, realPath } from "../config/files.ts";
import { type Config, configuredVolumes, type ServedVolume } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { bequeath } from "./bequeath.ts";
import { chosenHome, missingPermission, prepareHome } from "./catalog_home.ts";
import { catalogRecord, digest, folderKey, sharedKey } from "./catalog_key.ts";
import { named, NetatalkState } from "./netatalk_state.ts";
import type { Owner } from "./owner.ts";
import { noRecords, readRecords, type Records, writeRecords } from "./records.ts";

const SIGNATURE_SIZE = 16;

function asUuid(digits: string): string {
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-").toUpperCase();
}

/** The state folder, as the monitor or the portable process uses it. */
export class State {
  readonly folder: string | null;
  /** Why nothing can be kept in the folder; null when all is well. */
  readonly problem: string | null;
  readonly #log: Log;
  readonly #prepared = new Set<string>();
  #records: Records = noRecords();
  /** Whether `#records` holds something that the file lacks. */
  #unsaved = false;

  /** Makes the folder if it may. It never throws: see `problem`. */
  constructor(folder: string | null, log: Log) {
    this.folder = folder === null || folder.startsWith("/") ? folder : resolve(folder);
    this.#log = log;
    this.problem = this.folder === null
      ? "there is no state folder; name one with --state"
      : missingPermission(this.folder) ?? this.#load(this.folder);
  }

  get #path(): string {
    return join(this.folder!, "identity.json");
  }

  #load(folder: string): string | null {
    try {
      Deno.mkdirSync(folder, { recursive: true, mode: 0o755 });
      const records = readRecords(this.#path);
      if (records) this.#records = records;
      else {
        const aside = `${this.#path}.damaged`;
        Deno.renameSync(this.#path, aside);
        this.#log.write("error", "the signature and the volume UUIDs are damaged", { aside });
      }
      return null;
    } catch (error) {
      return `cannot use ${folder}: ${causeOf(error)}`;
    }
  }

  /** A server for other volumes may use the same folder, and what it has recorded must stay. */
  #takeInOthers(): void {
    const { uuids, catalogs } = this.#records;
    const stored = readRecords(this.#path) ?? noRecords();
    uuids.push(...stored.uuids.filter(({ name }) => !uuids.some((own) => own.name === name)));
    catalogs.push(...stored.catalogs.filter(({ key }) => !catalogs.some((own) => own.key === key)));
  }

  #save(): boolean {
    if (this.problem !== null) return false;
    try {
      this.#takeInOthers();
      writeRecords(this.folder!, this.#path, this.#records);
      this.#unsaved = false;
    } catch (error) {
      const fields = { path: this.#path, cause: causeOf(error) };
      if (!this.#unsaved) this.#log.write("error", "cannot write to the state folder", fields);
      this.#unsaved = true;
    }
    return !this.#unsaved;
  }

  /**
   * Stores Netatalk's value, or else a random one. Where that fails, the value comes from the host
   * and `purpose`, so that it is the same after a restart all the same.
   */
  #settle(config: Config, purpose: string, old: string | undefined, set: (hex: string) => void) {
    set(old ?? crypto.getRandomValues(new Uint8Array(SIGNATURE_SIZE)).toHex());
    if (this.#save() || old) return;
    const { global, path, volumes } = config;
    set(digest(purpose, global.hostname, global["afp port"], path || volumes[0]?.name));
  }

  /** The 16 bytes by which clients recognise this server. */
  signature(config: Config): Uint8Array {
    const signature = new Uint8Array(SIGNATURE_SIZE);
    if (config.global.signature !== "") {
      signature.set(new TextEncoder().encode(config.global.signature).subarray(0, SIGNATURE_SIZE));
      return signature;
    }
    if (this.#records.signature === null) {
      const old = new NetatalkState(config, this.folder).signature();
      this.#settle(config, "", old, (hex) => this.#records.signature = hex.toUpperCase());
    }
    return Uint8Array.fromHex(this.#records.signature!);
  }

  /** What Time Machine recognises a volume by, in upper case. It goes with the volume's name. */
  volumeUuid(config: Config, volume: ServedVolume): string {
    const { name, options } = volume;
    if (options["volume uuid"] !== "") return options["volume uuid"];
    const [known] = named(name, this.#records.uuids, (record) => record.name);
    if (known) return known.uuid;
    const record = { name, uuid: "" };
    this.#records.uuids.push(record);
    const old = new NetatalkState(config, this.folder).volumeUuid(volume)?.replaceAll("-", "");
    this.#settle(config, name, old, (hex) => record.uuid = asUuid(hex));
    return record.uuid;
  }

  /** The home of volumes without `vol dbpath`, made ready; null when it cannot be. */
  defaultHome(owner?: Owner): CatalogHome | null {
    try {
      return { kind: "sqlite", folder: this.#prepare(null, owner) };
    } catch {
      return null;
    }
  }

  #prepare(chosen: string | null, owner?: Owner): string {
    if (chosen === null && this.problem !== null) throw new Error(this.problem);
    const folder = chosen ?? realPath(join(this.folder!, "catalogs"));
    if (this.#prepared.has(folder) && exists(folder)) return folder;
    try {
      prepareHome(folder, owner);
    } catch (error) {
      throw new Error(`cannot use ${folder}: ${causeOf(error)}`);
    }
    this.#prepared.add(folder);
    return folder;
  }

  /**
   * Where a volume's catalog is kept, with that place made ready for `owner`. It throws when the
   * volume's scheme asks for a lasting store and there is no place for one.
   */
  catalogAddress(config: Config, volume: ServedVolume, owner?: Owner): CatalogAddress {
    const scheme = volume.options["cnid scheme"];
    if (scheme === "last") return { home: { kind: "memory" }, key: folderKey(volume.path) };
    const fixed = configuredVolumes(config).filter((it) => !it.perUser).map(({ path }) => path);
    const isFixed = fixed.includes(volume.path);
    if (scheme === "mysql") return { home: mysqlHome(config), key: sharedKey(volume, !isFixed) };

    const folder = this.#prepare(chosenHome(volume), owner);
    const key = isFixed ? this.#keyOf(volume, fixed) : folderKey(volume.path);
    const begun = [join(folder, key, "catalog.sqlite"), inheritancePaths(folder, key).description];
    if (!begun.some(exists)) {
      try {
        bequeath(new NetatalkState(config, this.folder), volume, { folder, key, owner });
      } catch (error) {
        if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
        this.#log.write("warn", "cannot read Netatalk's catalog; IDs come from the metadata", {
          volume: volume.name,
          cause: error.message,
        });
      }
    }
    return { home: { kind: "sqlite", folder }, key };
  }

  #keyOf(volume: ServedVolume, served: readonly string[]): string {
    const { catalogs } = this.#records;
    const record = catalogRecord(catalogs, volume, served);
    const before = catalogs.find(({ key }) => key === record.key);
    const changed = before?.path !== record.path || before.name !== record.name;
    if (before) Object.assign(before, record);
    else catalogs.push(record);
    if (changed || this.#unsaved) this.#save();
    return record.key;
  }
}

export function mysqlHome({ global }: Config): CatalogHome & { kind: "mysql" } {
  if (global["cnid mysql db"] === "") throw new Error('"cnid mysql db" is not set');
  return {
    kind: "mysql",
    host: global["cnid mysql host"],
    user: global["cnid mysql user"],
    password: global["cnid mysql pw"],
    database: global["cnid mysql db"],
  };
}
