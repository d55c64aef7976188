import type { Log } from "../log/log.ts";
import { type CatalogHome, checkKey } from "./address.ts";
import type { Catalog } from "./catalog.ts";
import { CatalogConnection } from "./catalog_connection.ts";
import { LocalCatalog } from "./local_catalog.ts";
import { MemoryStore } from "./memory_store.ts";
import type { LocalStore, Store } from "./store.ts";

/** How long a catalog stays open after its last user left, since clients tend to come back. */
const LINGER_MS = 30_000;

/** Opens the stores of one home. */
interface Opener {
  /** Whether `open` gives a `LocalStore`. */
  local: boolean;
  open(key: string, onEpoch: () => void): Store;
  /** Whether a store that nobody uses may be closed, because nothing is lost. */
  lasting: boolean;
  /** Ends what the stores share. */
  close?(): Promise<void>;
}

interface User {
  onEpoch?: () => void;
}

interface Opened {
  store: Store;
  users: Set<User>;
  linger?: ReturnType<typeof setTimeout>;
}

export interface ConnectOptions extends User {
  /** Allows the calls of `afpd dbd`. */
  admin?: boolean;
}

/** The catalogs of one home, each open while somebody uses it. */
export class Catalogs {
  readonly #opener: Opener;
  readonly #log: Log;
  readonly #opened = new Map<string, Opened>();

  constructor(opener: Opener, log: Log) {
    this.#opener = opener;
    this.#log = log;
  }

  /** Opens a volume's catalog for another process. It rejects when that cannot be done. */
  async connect(key: string, options: ConnectOptions = {}): Promise<CatalogConnection> {
    const { store, release } = this.#use(key, { onEpoch: options.onEpoch });
    try {
      await store.transact(() => {});
    } catch (error) {
      release();
      throw error;
    }
    return new CatalogConnection(store, options.admin ?? false, this.#log, release);
  }

  /** Opens a volume's catalog for this process. It throws when that cannot be done. */
  local(key: string): Catalog {
    if (!this.#opener.local) {
      throw new Error("cnid scheme = mysql needs system mode (Linux, --allow-ffi and --allow-run)");
    }
    const { store, release } = this.#use(key, {});
    return new LocalCatalog(store as LocalStore, release);
  }

  #use(key: string, user: User): { store: Store; release: () => void } {
    const opened = this.#opened.get(key) ?? this.#open(checkKey(key));
    clearTimeout(opened.linger);
    opened.users.add(user);
    const release = (): void => {
      if (!opened.users.delete(user) || opened.users.size > 0 || !this.#opener.lasting) return;
      if (this.#opened.get(key) !== opened) return;
      opened.linger = setTimeout(() => this.#close(key, opened), LINGER_MS);
      Deno.unrefTimer(opened.linger);
    };
    return { store: opened.store, release };
  }

  #open(key: string): Opened {
    const users = new Set<User>();
    const store = this.#opener.open(key, () => users.forEach((user) => user.onEpoch?.()));
    const opened = { store, users };
    this.#opened.set(key, opened);
    return opened;
  }

  async #close(key: string, { store, linger }: Opened): Promise<void> {
    clearTimeout(linger);
    this.#opened.delete(key);
    try {
      await store.close();
    } catch (error) {
      this.#log.write("error", "a catalog did not close cleanly", { key, error: String(error) });
    }
  }

  /** Writes out and closes every catalog. */
  async close(): Promise<void> {
    await Promise.all([...this.#opened].map(([key, opened]) => this.#close(key, opened)));
    await this.#opener.close?.();
  }
}

/** Loads the code for a home's catalogs. It touches no file and no socket until one is opened. */
export async function openCatalogs(home: CatalogHome, log: Log): Promise<Catalogs> {
  if (home.kind === "mysql") {
    const { MysqlServer } = await import("./mysql/server.ts");
    const { MysqlStore } = await import("./mysql/mysql_store.ts");
    const server = new MysqlServer(home, log);
    const open = (key: string, onEpoch: () => void): Store => new MysqlStore(server, key, onEpoch);
    return new Catalogs({ open, local: false, lasting: true, close: () => server.close() }, log);
  }
  if (home.kind === "sqlite") {
    const { SqliteStore } = await import("./sqlite/sqlite_store.ts");
    const open = (key: string, onEpoch: () => void): LocalStore =>
      new SqliteStore(home.folder, key, log, onEpoch);
    return new Catalogs({ open, local: true, lasting: true }, log);
  }
  const open = (_key: string, onEpoch: () => void): LocalStore => new MemoryStore(onEpoch);
  return new Catalogs({ open, local: true, lasting: false }, log);
}
