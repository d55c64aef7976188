import type { CatalogAddress } from "../../../cnid/mod.ts";
import { withoutSecrets } from "../../../config/mod.ts";
import type { ChangeFeed } from "../../../events/change_publisher.ts";
import { closeDescriptor, type Enclosed } from "../../../ipc/mod.ts";
import { roleFlags } from "../../../sandbox/mod.ts";
import { catalogFor } from "../../catalog_for.ts";
import type { Core } from "../../core.ts";
import type { Greeting } from "../../dsi/overseer.ts";
import { Mounts } from "../../mounts.ts";
import { type Member, type Seat, seatFields, type SessionTable } from "../../session_table.ts";
import type { Traffic } from "../../session_table.ts";
import type { SessionConfig } from "../messages.ts";
import { Child, type Family } from "./child.ts";
import { enclosed, type Staff } from "./staff.ts";

/** What the monitor's sessions share. */
export interface SessionHouse {
  readonly family: Family;
  readonly staff: Staff;
  readonly sessions: SessionTable<SessionProcess>;
}

/** A session's process, as the monitor sees it: first a spare, and then one user's for good. */
export class SessionProcess implements Member {
  readonly child: Child<"session">;
  /** Resolves once it has loaded its code, or has died. */
  readonly ready: Promise<unknown>;
  traffic: Traffic = { requests: 0, received: 0, sent: 0 };
  readonly #house: SessionHouse;
  readonly #core: Core;
  readonly #catalogs = new Map<number, CatalogAddress>();
  #seat!: Seat<SessionProcess>;
  #mounts!: Mounts;
  #feed!: ChangeFeed;
  #why = "";

  constructor(house: SessionHouse) {
    const { family, staff, sessions } = this.#house = house;
    const loaded = Promise.withResolvers<void>();
    this.#core = family.core;
    this.child = new Child(family, "session", roleFlags("session"), {
      ready: () => {
        this.child.peer.state = "spare";
        loaded.resolve();
      },
      presence: (presence) => void (this.#seat.presence = presence),
      traffic: (traffic) => void (this.traffic = traffic),
      events: (events) => events.forEach((event) => this.#feed.publish(event)),
      mount: (name) => this.#mount(name),
      unmount: (id) => {
        this.#catalogs.delete(id);
        this.#mounts.unmount(id);
      },
      catalog: async (id) => {
        const address = this.#catalogs.get(id);
        if (!address) throw new Error("no such volume is open");
        return enclosed(await staff.catalogs.connect(address, this.#holder(id)));
      },
      directory: () =>
        staff.directory.link(({ peer }, socket) =>
          peer.ask("connect", { holder: this.#holder() }, socket)
        ).then(enclosed),
      gate: () =>
        staff.gate.link(({ peer }, socket) => {
          const { account: { name: user }, remote: client } = this.#seat;
          return peer.ask("connect", { holder: this.#holder(), user, client }, socket);
        }).then(enclosed),
      token: (client) => sessions.issueToken(this.#seat, client),
      handOver: ({ token, ...moving }, socket) => this.#handOver(token, moving, socket),
      ended: (why) => {
        this.#why = why;
        void this.child.expectEnd();
        sessions.remove(this.#seat, why);
      },
    });
    this.child.peer.state = "starting";
    this.ready = Promise.race([loaded.promise, this.child.exited]);
  }

  get pid(): number {
    return this.child.pid;
  }

  /** Gives it a user and a connection. It rejects when the process cannot become that user. */
  begin(seat: Seat<SessionProcess>, greeting: Greeting, socket: number): Promise<void> {
    const core = this.#core, { staff } = this.#house;
    const { account, overLimit } = this.#seat = seat;
    const fields = seatFields(seat);
    const switchUser = staff.identity !== null;
    const actAs = switchUser ? { uid: account.uid, gid: account.gid } : undefined;
    const log = core.logs.of("afpdaemon", fields);
    this.#mounts = new Mounts(account, (command) => staff.runHook(command, account), log);
    this.#feed = core.feed(this.pid, account.name, actAs);
    this.child.peer.state = "serving";
    const openAhead = core.options.accounts !== undefined && !account.guest;
    const who = { fields, account, greeting, overLimit, switchUser, openAhead };
    return this.child.peer.ask("start", { ...this.#config(), ...who }, socket);
  }

  /** Resolves once the process is gone, its seat is free and its hooks have run. */
  async finished(): Promise<void> {
    const how = await this.child.exited;
    if (!this.#why && !this.child.dismissed) {
      this.#core.log.write("error", "a session died", { ...seatFields(this.#seat), how });
    }
    this.#house.sessions.remove(this.#seat, how);
    this.#feed.close();
    await this.#mounts.close();
  }

  tell(text: string, minutes: number | null): void {
    this.child.peer.tell("tell", { text, minutes });
  }

  async describe(): Promise<unknown> {
    const { open, traffic } = await this.child.peer.ask("describe", undefined);
    this.traffic = traffic;
    return open;
  }

  reloaded(): void {
    this.child.peer.tell("configure", this.#config());
  }

  end(why: string): Promise<void> {
    this.child.peer.tell("end", why);
    return this.child.expectEnd();
  }

  #config(): SessionConfig {
    const core = this.#core, { global, extensions } = core.config;
    const volumes = this.#mounts.allowed = core.volumesFor(this.#seat.account, this.#seat.remote);
    return { global: withoutSecrets(global), extensions, volumes, events: core.wantsEvents };
  }

  #holder(mount?: number): string {
    return `session ${this.#seat.id}${mount === undefined ? "" : `, volume ${mount}`}`;
  }

  async #mount(name: string): Promise<Enclosed<{ id: number; readOnlyBecause?: string }>> {
    const { catalogs, identity } = this.#house.staff;
    const id = await this.#mounts.mount(name);
    try {
      const { catalog, address, readOnlyBecause } = await catalogFor(
        this.#core,
        this.#mounts.volume(id),
        (address) => catalogs.connect(address, this.#holder(id)),
        identity ?? undefined,
      );
      this.#catalogs.set(id, address);
      return { value: { id, readOnlyBecause }, descriptor: catalog };
    } catch (error) {
      this.#mounts.unmount(id);
      throw error;
    }
  }

  async #handOver(
    token: string,
    moving: { requestId: number; unread: string },
    socket: number,
  ): Promise<boolean> {
    const { sessions } = this.#house;
    const seat = sessions.find(token, this.#seat);
    if (!seat || !seat.member.#mounts.admits(this.#seat.remote.address)) {
      closeDescriptor(socket);
      return false;
    }
    const taken = await seat.member.child.peer.ask("resume", moving, socket).catch(() => false);
    if (taken) sessions.moved(seat, this.#seat);
    return taken;
  }
}
