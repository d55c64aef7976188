/** Portable mode: the whole server in one process, on Deno's own API. */
import { Verifier } from "../../accounts/mod.ts";
import { type Catalog, type CatalogAddress, type CatalogHome } from "../../cnid/mod.ts";
import { type Catalogs, openCatalogs } from "../../cnid/mod.ts";
import { extensionMap, type GlobalOptions, type ServedVolume } from "../../config/mod.ts";
import { Bonjour, missingForBonjour } from "../../events/bonjour.ts";
import { denoHost } from "../../host/deno_host.ts";
import type { Host } from "../../host/mod.ts";
import { type Directory, forwardingDirectory } from "../../ldap-uuid/directory.ts";
import { portableDirectory } from "../../ldap-uuid/open_directory.ts";
import type { UuidDirectory } from "../../ldap-uuid/uuid_directory.ts";
import { Logins } from "../../login/mod.ts";
import { Result } from "../../wire/mod.ts";
import { announcementFor } from "../announcement_for.ts";
import type { Connection } from "../connection.ts";
import type { AdminCatalog } from "../control_server.ts";
import type { Core } from "../core.ts";
import type { Greeting } from "../dsi/overseer.ts";
import { type House, Reception } from "../dsi/reception.ts";
import type { Endpoint } from "../endpoint.ts";
import type { Engine, Feature } from "../engine.ts";
import { frameLimit } from "../limits.ts";
import { listenForAfp, listenForMetrics } from "../listen.ts";
import { metricsText, serveMetrics } from "../metrics.ts";
import { SessionTable } from "../session_table.ts";
import { Listener } from "./listener.ts";
import { type Household, LocalSession } from "./local_session.ts";
import { StreamLink } from "./stream_link.ts";

class PortableEngine implements Engine, House<Connection>, Household {
  readonly core: Core;
  readonly host: Host = denoHost();
  readonly directory: Directory = forwardingDirectory((method, args) =>
    Reflect.apply(this.#directory![method], this.#directory, args)
  );
  readonly sessions: SessionTable<LocalSession>;
  readonly #reception: Reception<Connection>;
  readonly #catalogs = new Map<string, Promise<Catalogs>>();
  /** The sessions that have not yet run their last hook. */
  readonly #unfinished = new Set<Promise<void>>();
  #listeners: Listener[] = [];
  #metrics: Listener | null = null;
  #verifier?: Verifier;
  #directory?: UuidDirectory;
  #bonjour?: Promise<Bonjour>;
  #features: Feature[] = [];
  #ticker?: ReturnType<typeof setInterval>;
  logins!: Logins;
  signature!: Uint8Array;
  extensionMap!: ReadonlyMap<string, Uint8Array>;

  constructor(core: Core) {
    this.core = core;
    this.sessions = new SessionTable(() => this.global["max connections"], core.log);
    this.#reception = new Reception(this, core.logs.of("dsi"));
  }

  get global(): GlobalOptions {
    return this.core.config.global;
  }

  get listening(): Endpoint[] {
    return this.#listeners.map(({ at }) => at);
  }

  get metrics(): Endpoint | null {
    return this.#metrics?.at ?? null;
  }

  async start(): Promise<void> {
    const { core, global } = this;
    this.#listeners = await listenForAfp(global, (at) => new Listener(at));
    this.#metrics = await listenForMetrics(global, (at) => new Listener(at));
    const log = core.logs.of("uams");
    const verifier = this.#verifier = await Verifier.open({
      global,
      log,
      supplied: core.options.accounts,
    });
    const offer = await verifier.offer();
    this.logins = await Logins.start({ global, offer, log, ask: (asked) => verifier.ask(asked) });
    await this.#apply();
    this.#ticker = setInterval(() => {
      for (const { member } of this.sessions.seats) member.client.tick();
    }, 1000);
    for (const listener of this.#listeners) {
      void listener.accept((connection) => this.#reception.welcome(connection), core.log);
    }
    void this.#metrics?.accept((connection) => this.#serveMetrics(connection), core.log);
  }

  features(): Feature[] {
    return this.#features;
  }

  roles(): [] {
    return [];
  }

  async reconfigure(): Promise<void> {
    await this.#verifier!.reconfigure(this.global);
    await this.#apply();
  }

  admit(connection: Connection, voucher: string, greeting: Greeting): Promise<number> {
    const account = this.#verifier!.redeem(voucher);
    this.#verifier!.release(voucher);
    if (!account) return Promise.resolve(Result.UserNotAuth);
    if (this.core.goingDown) return Promise.resolve(Result.ServerGoingDown);
    const { local, remote } = connection;
    const seat = this.sessions.add(
      { account, version: greeting.version, local, remote },
      (seat) => new LocalSession(this, seat, greeting),
    );
    if (!seat) return Promise.resolve(Result.NoMoreSessions);
    const { client, over } = seat.member;
    this.#unfinished.add(over);
    over.then(() => this.#unfinished.delete(over));
    const link = new StreamLink(connection, frameLimit(greeting.quantum));
    client.attach(link, greeting.requestId, Uint8Array.fromHex(greeting.reply));
    return Promise.resolve(Result.NoErr);
  }

  async openCatalog({ home, key }: CatalogAddress): Promise<Catalog> {
    return (await this.#catalogsOf(home)).local(key);
  }

  async catalog(volume: ServedVolume): Promise<AdminCatalog> {
    const { home, key } = this.core.state.catalogAddress(this.core.config, volume);
    const connection = await (await this.#catalogsOf(home)).connect(key, { admin: true });
    return {
      call: async (request) => await connection.serve(request) ?? new Uint8Array(),
      close: () => connection.close(),
    };
  }

  stopListening(): void {
    for (const listener of [...this.#listeners, this.#metrics]) listener?.close();
    this.#reception.room.clear();
  }

  async stop(): Promise<void> {
    this.stopListening();
    clearInterval(this.#ticker);
    if (this.sessions.seats.length === 0) await Promise.all(this.#unfinished);
    this.logins?.close();
    this.#directory?.close();
    await Promise.allSettled([
      this.#verifier?.close(),
      this.#bonjour?.then((bonjour) => bonjour.close()),
      ...[...this.#catalogs.values()].map(async (catalogs) => (await catalogs).close()),
    ]);
  }

  /** Brings all but the verifier and the sessions into line with the configuration. */
  async #apply(): Promise<void> {
    const { core, global } = this;
    const verifier = this.#verifier!;
    const offer = await verifier.offer();
    this.#features = offer.features;
    this.logins.reconfigure(global, offer);
    this.signature = core.state.signature(core.config);
    this.extensionMap = extensionMap(core.config);
    const old = this.#directory;
    this.#directory = await portableDirectory(global, core.log, () => verifier.accounts());
    old?.close();
    if (missingForBonjour() !== "") return;
    const announcement = announcementFor(core.config, core.state, this.listening);
    if (announcement) this.#bonjour ??= Bonjour.start(core.log);
    this.#bonjour?.then((bonjour) => bonjour.announce(announcement));
  }

  #catalogsOf(home: CatalogHome): Promise<Catalogs> {
    const name = JSON.stringify(home);
    if (!this.#catalogs.has(name)) {
      this.#catalogs.set(name, openCatalogs(home, this.core.logs.of("cnid")));
    }
    return this.#catalogs.get(name)!;
  }

  #serveMetrics(connection: Connection): void {
    const { since } = this.core, { sessions } = this;
    serveMetrics(connection, () => {
      const gate = this.#reception.counts;
      return Promise.resolve(metricsText({ since, sessions, gate, restarts: {} }));
    });
  }
}

export function makeEngine(core: Core): Engine {
  return new PortableEngine(core);
}
