import type { Storage } from "../../afp/mod.ts";
import type { CatalogAddress } from "../../cnid/address.ts";
import type { Catalog } from "../../cnid/catalog.ts";
import type { HookCommand, ServedVolume } from "../../config/mod.ts";
import type { ChangeFeed } from "../../events/change_publisher.ts";
import type { Folder, Host } from "../../host/mod.ts";
import { worldOnly } from "../../host/world_only.ts";
import type { Directory } from "../../ldap-uuid/directory.ts";
import type { Dialogue, Logins } from "../../login/mod.ts";
import { catalogFor } from "../catalog_for.ts";
import type { Core } from "../core.ts";
import { ClientSession } from "../dsi/client_session.ts";
import type { Link } from "../dsi/link.ts";
import type { Presence } from "../dsi/liveness.ts";
import type { Greeting, IssuedToken, Overseer } from "../dsi/overseer.ts";
import type { KeptReply } from "../dsi/replay_cache.ts";
import type { ClientIdentity } from "../dsi/session_commands.ts";
import { granted } from "../../host/granted.ts";
import { END_SECONDS } from "../limits.ts";
import { Mounts } from "../mounts.ts";
import { runHook } from "../run_hook.ts";
import { SessionServices, type SessionSettings } from "../session_services.ts";
import { type Member, type Seat, seatFields, type SessionTable } from "../session_table.ts";
import type { Traffic } from "../session_table.ts";
import { within } from "../waiting.ts";

/** What the sessions of the one process share. */
export interface Household {
  readonly core: Core;
  readonly host: Host;
  readonly directory: Directory;
  readonly logins: Logins;
  readonly sessions: SessionTable<LocalSession>;
  readonly extensionMap: ReadonlyMap<string, Uint8Array>;
  openCatalog(address: CatalogAddress): Promise<Catalog>;
}

function runIfGranted(command: HookCommand): Promise<number> {
  return granted({ name: "run", command: command.argv[0] })
    ? runHook(command)
    : Promise.reject(new Error(`it needs --allow-run=${command.argv[0]}`));
}

/** One session in portable mode. */
export class LocalSession implements Member, Overseer {
  readonly pid: number = Deno.pid;
  readonly client: ClientSession;
  readonly #house: Household;
  readonly #seat: Seat<LocalSession>;
  readonly #mounts: Mounts;
  readonly #feed: ChangeFeed;
  readonly #services: SessionServices;
  readonly #over = Promise.withResolvers<void>();
  #passwords: Dialogue | null = null;

  constructor(house: Household, seat: Seat<LocalSession>, greeting: Greeting) {
    const { core, host, directory } = house;
    const { account, overLimit } = seat;
    const log = core.logs.of("afpdaemon", seatFields(seat));
    this.#house = house;
    this.#seat = seat;
    this.#mounts = new Mounts(account, runIfGranted, log);
    this.#feed = core.feed(this.pid, account.name);
    const services = this.#services = new SessionServices({
      host,
      directory,
      log,
      openRoot: (volume) => this.#openRoot(volume),
      mount: (volume) => this.#mount(volume),
      publish: this.#feed.publish,
    }, this.#settings());
    this.client = new ClientSession({ account, greeting, overLimit, services, overseer: this });
  }

  get traffic(): Traffic {
    return this.client.traffic;
  }

  /** Resolves once the session has ended and its hooks have run. */
  get over(): Promise<void> {
    return this.#over.promise;
  }

  tell(text: string, minutes: number | null): void {
    this.client.tell(text, minutes);
  }

  describe(): Promise<unknown> {
    return Promise.resolve(this.client.afp.describe());
  }

  reloaded(): void {
    this.#services.settings = this.#settings();
    this.client.afp.reloaded();
  }

  async end(why: string): Promise<void> {
    await within(END_SECONDS, this.client.end(why), null);
  }

  presence(presence: Presence): void {
    this.#seat.presence = presence;
  }

  issueToken(client: ClientIdentity | null): Promise<IssuedToken> {
    return this.#house.sessions.issueToken(this.#seat, client);
  }

  handOver(token: string, link: Link, requestId: number): Promise<boolean> {
    const { sessions } = this.#house;
    const seat = sessions.find(token, this.#seat);
    const old = seat?.member;
    if (!old?.client.resumable || !old.#mounts.admits(this.#seat.remote.address)) {
      return Promise.resolve(false);
    }
    sessions.moved(seat!, this.#seat);
    old.client.attach(link, requestId);
    return Promise.resolve(true);
  }

  changePassword(request: Uint8Array): Promise<KeptReply> {
    const { remote, account } = this.#seat;
    this.#passwords ??= this.#house.logins.dialogue(remote, { user: account.name });
    return this.#passwords.handle(request);
  }

  ended(why: string): void {
    this.#passwords?.close();
    this.#feed.close();
    this.#house.sessions.remove(this.#seat, why);
    this.#mounts.close().then(this.#over.resolve);
  }

  #settings(): SessionSettings {
    const { core, extensionMap } = this.#house;
    const volumes = this.#mounts.allowed = core.volumesFor(this.#seat.account, this.#seat.remote);
    return { global: core.config.global, extensionMap, volumes };
  }

  #openRoot({ path }: ServedVolume): Folder {
    const root = this.#house.host.openRoot(path);
    return this.#seat.account.guest ? worldOnly(root) : root;
  }

  async #mount(volume: ServedVolume): Promise<Omit<Storage, "root">> {
    const house = this.#house;
    const id = await this.#mounts.mount(volume.name);
    try {
      const { catalog, readOnlyBecause } = await catalogFor(
        house.core,
        volume,
        (address) => house.openCatalog(address),
      );
      const close = (): void => {
        catalog.close();
        this.#mounts.unmount(id);
      };
      return { catalog, readOnlyBecause, close };
    } catch (error) {
      this.#mounts.unmount(id);
      throw error;
    }
  }
}
