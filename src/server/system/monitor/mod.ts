/** The monitor of system mode. It binds, starts the roles and hands sockets on; it reads no client. */
import type { Account } from "../../../accounts/mod.ts";
import type { ServedVolume } from "../../../config/mod.ts";
import { closeDescriptor } from "../../../ipc/mod.ts";
import { sandboxLayers } from "../../../sandbox/mod.ts";
import { Result } from "../../../wire/mod.ts";
import { causeOf } from "../../cause.ts";
import type { AdminCatalog } from "../../control_server.ts";
import type { Core } from "../../core.ts";
import type { Greeting } from "../../dsi/overseer.ts";
import type { Endpoint } from "../../endpoint.ts";
import type { Engine, Feature } from "../../engine.ts";
import { type Bound, listenForAfp, listenForMetrics } from "../../listen.ts";
import { type GateCounts, metricsText } from "../../metrics.ts";
import { SessionTable } from "../../session_table.ts";
import { endpointOf } from "../sockets.ts";
import { listenOn } from "./bind.ts";
import { Family } from "./child.ts";
import { type SessionHouse, SessionProcess } from "./session_process.ts";
import { Spares } from "./spares.ts";
import { type Door, Staff } from "./staff.ts";

export { sendDatagram } from "./bind.ts";

class Monitor implements Engine, SessionHouse {
  readonly family: Family;
  readonly staff: Staff;
  readonly sessions: SessionTable<SessionProcess>;
  readonly #core: Core;
  readonly #doors: Door[] = [];
  readonly #spares = new Spares(() => new SessionProcess(this));
  readonly #layers = sandboxLayers();
  /** The sessions whose process or whose hooks are still running. */
  readonly #unfinished = new Set<Promise<void>>();
  #listening = true;

  constructor(core: Core) {
    this.#core = core;
    this.family = new Family(core);
    this.sessions = new SessionTable(() => core.config.global["max connections"], core.log);
    this.staff = new Staff(this.family, this.#doors, {
      login: ({ voucher, greeting }, socket) => this.#logIn(voucher, greeting, socket),
      metrics: (gate) => this.#metricsText(gate),
    });
  }

  get listening(): Endpoint[] {
    return this.#doors.filter(({ kind }) => kind === "afp").map(({ at }) => at);
  }

  get metrics(): Endpoint | null {
    return this.#doors.find(({ kind }) => kind === "metrics")?.at ?? null;
  }

  async start(): Promise<void> {
    const { global } = this.#core.config;
    const bind = (kind: Door["kind"]) => (wanted: Endpoint): Door & Bound => {
      const socket = listenOn(wanted, global);
      const at = { ...wanted, port: endpointOf(socket, "local").port };
      return { kind, at, socket, close: () => closeDescriptor(socket) };
    };
    this.#doors.push(...await listenForAfp(global, bind("afp")));
    const metrics = await listenForMetrics(global, bind("metrics"));
    if (metrics) this.#doors.push(metrics);
    await this.staff.start();
    await this.#spares.fill();
  }

  features(): Feature[] {
    return [...this.#layers, ...this.staff.offer.features];
  }

  roles(): { role: string; pid: number }[] {
    return [...this.family.children].map(({ role, pid }) => ({ role: role as string, pid }))
      .filter(({ role }) => role !== "session");
  }

  reconfigure(): Promise<void> {
    return this.staff.reconfigure();
  }

  async catalog(volume: ServedVolume): Promise<AdminCatalog> {
    const { config, state } = this.#core, { catalogs, identity } = this.staff;
    return await catalogs.admin(state.catalogAddress(config, volume, identity ?? undefined));
  }

  stopListening(): void {
    if (!this.#listening) return;
    this.#listening = false;
    this.#spares.close();
    void this.staff.gate.stop();
    for (const { socket } of this.#doors) closeDescriptor(socket);
  }

  async stop(): Promise<void> {
    this.stopListening();
    await Promise.all(this.#unfinished);
    await Promise.all(this.staff.services.map((service) => service.stop()));
    const rest = [...this.family.children];
    for (const child of rest) child.kill();
    await Promise.all(rest.map(({ exited }) => exited));
    this.family.loop.stop();
  }

  /** The gate's word counts for nothing: the verifier says who it is, and the kernel from where. */
  async #logIn(voucher: string, greeting: Greeting, socket: number): Promise<number> {
    const { log } = this.#core, { verifier } = this.staff;
    const release = (): void => verifier.child?.peer.tell("release", voucher);
    let account: Account | null = null, spare: SessionProcess | undefined;
    let refusal: number;
    try {
      const ends = { local: endpointOf(socket, "local"), remote: endpointOf(socket, "remote") };
      account = await verifier.use(({ peer }) => peer.ask("redeem", voucher), 1);
      if (account) spare = await this.#spares.take();
      else {log.write("error", "the gate brought a login that no verifier proved", {
          ...ends.remote,
        });}
      const seat = account && !this.#core.goingDown &&
        this.sessions.add({ account, version: greeting.version, ...ends }, () => spare!);
      if (seat) {
        return await this.#serve(seat.member.begin(seat, greeting, socket), spare!, release);
      }
      refusal = !account
        ? Result.UserNotAuth
        : this.#core.goingDown
        ? Result.ServerGoingDown
        : Result.NoMoreSessions;
    } catch (error) {
      log.write("warn", "cannot start a session", { user: account?.name, cause: causeOf(error) });
      refusal = Result.MiscErr;
    }
    if (account) release();
    if (spare) this.#spares.giveBack(spare);
    closeDescriptor(socket);
    return refusal;
  }

  #serve(begun: Promise<void>, session: SessionProcess, release: () => void): Promise<number> {
    const finished = session.finished().then(() => {
      release();
      this.#unfinished.delete(finished);
    });
    this.#unfinished.add(finished);
    return begun.then(() => Result.NoErr, (error) => {
      this.#core.log.write("error", "cannot start a session", { cause: causeOf(error) });
      session.child.kill();
      return Result.MiscErr;
    });
  }

  #metricsText(gate: GateCounts): string {
    const { staff, sessions } = this;
    const restarts = {
      gate: staff.gate.restarts,
      verifier: staff.verifier.restarts,
      directory: staff.directory.restarts,
      catalog: staff.catalogs.services.reduce((sum, { restarts }) => sum + restarts, 0),
    };
    return metricsText({ since: this.#core.since, sessions, gate, restarts });
  }
}

export function makeEngine(core: Core): Engine {
  return new Monitor(core);
}
