import {
  type Config,
  configuredVolumes,
  type Finding,
  formatFinding,
  type GlobalOptions,
  hasErrors,
} from "../config/mod.ts";
import { VERSION } from "../version.ts";
import { causeOf } from "./cause.ts";
import type { Selection, ServerStatus } from "./control_protocol.ts";
import { ControlServer } from "./control_server.ts";
import { Core, type ServerEvent, type ServerOptions } from "./core.ts";
import { type Endpoint, formatEndpoint } from "./endpoint.ts";
import type { Engine, Feature, Mode } from "./engine.ts";
import { commonFeatures } from "./features.ts";
import { granted } from "../host/granted.ts";
import type { Seat } from "./session_table.ts";
import { within } from "./waiting.ts";

/** The sockets stay bound through a reload, so these options wait for a restart. */
const FIXED_OPTIONS: readonly (keyof GlobalOptions)[] = [
  "afp listen",
  "afp interfaces",
  "afp port",
  "metrics listen",
  "tcprcvbuf",
  "tcpsndbuf",
];

/** An attention has twelve bits for the minutes, and the highest value means "cancelled". */
const MAX_MINUTES = 0xffe;
const MAX_MESSAGE_LENGTH = 4096;
const DESCRIBE_SECONDS = 5;

/** What keeps this process from system mode; empty text when nothing does. */
export function systemModeNeeds(): string {
  if (Deno.build.os !== "linux") return "Linux";
  return (["ffi", "run", "env", "sys", "read"] as const).filter((name) => !granted({ name }))
    .map((name) => `--allow-${name}`).join(" ");
}

/** A running server, in either mode. */
export class Server implements AsyncDisposable {
  readonly mode: Mode;
  /** Resolves once the server has stopped, for whatever reason. */
  readonly finished: Promise<void>;
  readonly #core: Core;
  readonly #engine: Engine;
  readonly #finish: () => void;
  #control: ControlServer | null = null;
  #controlFailure = "there is no state folder; name one with --state";
  #reloading: Promise<unknown> = Promise.resolve();
  #shutdownTimer: ReturnType<typeof setTimeout> | undefined;
  #stopping = false;

  private constructor(mode: Mode, core: Core, engine: Engine) {
    this.mode = mode;
    this.#core = core;
    this.#engine = engine;
    const { promise, resolve } = Promise.withResolvers<void>();
    this.finished = promise;
    this.#finish = resolve;
  }

  /** Resolves once clients can log in. It rejects, with nothing left running, when that fails. */
  static async start(options: ServerOptions): Promise<Server> {
    const needs = systemModeNeeds();
    const mode = options.mode ?? (needs === "" ? "system" : "portable");
    if (mode === "system" && needs !== "") throw new Error(`system mode needs ${needs}`);
    if (!granted({ name: "net" }) && options.config.global["afp listen"].length === 0) {
      throw new Error("cannot listen: it needs --allow-net");
    }
    const { makeEngine, sendDatagram } = mode === "system"
      ? await import("./system/monitor/mod.ts")
      : { ...await import("./portable/mod.ts"), sendDatagram: null };
    const core = new Core(options, sendDatagram);
    let engine: Engine | undefined;
    try {
      await (engine = makeEngine(core)).start();
      const server = new Server(mode, core, engine);
      await server.#openControl();
      core.notify("READY=1");
      core.log.write("note", "started", { version: VERSION, mode });
      return server;
    } catch (error) {
      await engine?.stop();
      await core.close();
      throw error;
    }
  }

  /** The addresses that it listens on. */
  get listening(): readonly Endpoint[] {
    return this.#engine.listening;
  }

  get port(): number {
    return this.listening[0].port;
  }

  /** The configuration in force. */
  get config(): Config {
    return this.#core.config;
  }

  /** What is on, what is off, and what would turn it on. */
  features(): Feature[] {
    const { metrics } = this.#engine;
    const control = this.#control;
    return [
      ...this.#engine.features(),
      ...commonFeatures(this.#core),
      { name: "control socket", on: !!control, detail: control?.path ?? this.#controlFailure },
      ...metrics ? [{ name: "metrics", on: true, detail: formatEndpoint(metrics) }] : [],
    ];
  }

  async status(): Promise<ServerStatus> {
    const sessions = await Promise.all(
      this.#select({}).map(async (seat) => ({
        id: seat.id,
        pid: seat.member.pid,
        user: seat.account.name,
        ...seat.remote,
        version: (seat.version / 10).toFixed(1),
        since: new Date(seat.since).toISOString(),
        state: seat.presence,
        open: await within(DESCRIBE_SECONDS, seat.member.describe(), null),
        ...seat.member.traffic,
      })),
    );
    return {
      version: VERSION,
      mode: this.mode,
      pid: Deno.pid,
      since: new Date(this.#core.since).toISOString(),
      listening: this.listening.map(formatEndpoint),
      roles: this.#engine.roles(),
      sessions,
    };
  }

  /** Logs the warnings among the findings of a configuration. */
  mention(findings: readonly Finding[]): void {
    for (const finding of findings.filter(({ severity }) => severity === "warning")) {
      this.#core.log.write("warn", "configuration", { note: formatFinding(finding) });
    }
  }

  /** Calls `listener` for each login, logout and change to a file. The result ends that. */
  subscribe(listener: (event: ServerEvent) => void): () => void {
    const { subscribers } = this.#core;
    subscribers.add(listener);
    for (const seat of this.#select({})) seat.member.reloaded();
    return () => void subscribers.delete(listener);
  }

  /** Shows a text to the users of these sessions, and gives their number. */
  message(text: string, selection: Selection = {}): number {
    if (text === "") throw new Error("the message is empty");
    return this.#tell(text, null, selection);
  }

  /** Ends these sessions, and gives their number. */
  async disconnect(selection: Selection = {}): Promise<number> {
    const seats = this.#select(selection);
    await Promise.all(seats.map((seat) => seat.member.end("the administrator ended it")));
    return seats.length;
  }

  /**
   * Reads the configuration again, and gives what there is to say about it. When it has an error the
   * old one stays in force, and this rejects.
   */
  reload(): Promise<string[]> {
    const done = this.#reloading.then(() => this.#reload());
    this.#reloading = done.catch((error) => {
      this.#core.log.write("error", "reload failed", { cause: causeOf(error) });
    });
    return done;
  }

  /** Warns all users, refuses new logins, and stops after this many minutes. */
  shutdown(minutes: number, text = ""): number {
    if (!Number.isInteger(minutes) || minutes < 0 || minutes > MAX_MINUTES) {
      throw new Error(`the minutes must be a whole number from 0 to ${MAX_MINUTES}`);
    }
    const warned = this.#tell(text, minutes, {});
    this.#core.goingDown = true;
    clearTimeout(this.#shutdownTimer);
    this.#shutdownTimer = setTimeout(() => this.stop(), minutes * 60_000 + 100);
    this.#core.log.write("note", "shutdown announced", { minutes });
    return warned;
  }

  /** Warns the clients, lets each session finish its request and flush, and stops. */
  stop(): Promise<void> {
    if (!this.#stopping) {
      this.#stopping = true;
      this.#stop().finally(this.#finish);
    }
    return this.finished;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  async #stop(): Promise<void> {
    const core = this.#core;
    core.goingDown = true;
    core.notify("STOPPING=1");
    clearTimeout(this.#shutdownTimer);
    await this.#reloading;
    this.#engine.stopListening();
    const { seats } = this.#engine.sessions;
    await Promise.all(seats.map((seat) => seat.member.end("the server stopped")));
    await this.#engine.stop();
    this.#control?.close();
    core.log.write("note", "stopped");
    await core.close();
  }

  #select({ session, user }: Selection): Seat[] {
    return this.#engine.sessions.seats.filter((seat) =>
      seat.presence !== "logged out" && seat.id === (session ?? seat.id) &&
      seat.account.name === (user ?? seat.account.name)
    );
  }

  #tell(text: string, minutes: number | null, selection: Selection): number {
    if (typeof text !== "string" || text.length > MAX_MESSAGE_LENGTH) {
      throw new Error(`a message is text of at most ${MAX_MESSAGE_LENGTH} characters`);
    }
    const seats = this.#select(selection);
    for (const seat of seats) seat.member.tell(text, minutes);
    return seats.length;
  }

  async #reload(): Promise<string[]> {
    if (this.#stopping) throw new Error("the server is stopping");
    const core = this.#core;
    const previous = core.config;
    const { config, findings } = core.options.reread?.() ?? { config: previous, findings: [] };
    const of = (severity: Finding["severity"]): string[] =>
      findings.filter((finding) => finding.severity === severity).map(formatFinding);
    if (hasErrors(findings)) {
      core.configure(previous);
      throw new Error([...of("error"), "the old configuration stays in force"].join("; "));
    }
    const waiting = FIXED_OPTIONS.filter((name) =>
      JSON.stringify(config.global[name]) !== JSON.stringify(core.options.config.global[name])
    );
    core.notify("RELOADING=1");
    try {
      core.configure(config);
      await this.#engine.reconfigure();
      for (const seat of this.#select({})) seat.member.reloaded();
    } finally {
      core.notify("READY=1");
    }
    const notes = [
      ...of("warning"),
      ...waiting.map((name) => `"${name}" takes effect at the next start`),
      ...core.logFailure ? [`"log file": ${core.logFailure}`] : [],
    ];
    for (const note of notes) core.log.write("warn", "configuration", { note });
    core.log.write("note", "configuration reloaded", { volumes: configuredVolumes(config).length });
    return notes;
  }

  async #openControl(): Promise<void> {
    const folder = this.#core.options.state;
    if (!folder) return;
    if (!granted({ name: "write", path: folder }) || !granted({ name: "read", path: folder })) {
      this.#controlFailure = `needs --allow-read=${folder} --allow-write=${folder}`;
      return;
    }
    try {
      this.#control = await ControlServer.open(folder, {
        status: () => this.status(),
        message: (request) => ({ sessions: this.message(request.text, request) }),
        disconnect: async (request) => ({ sessions: await this.disconnect(request) }),
        reload: async () => ({ notes: await this.reload() }),
        shutdown: ({ minutes, text }) => ({ sessions: this.shutdown(minutes, text) }),
        catalog: (volume) => this.#engine.catalog(volume),
      });
    } catch (error) {
      this.#controlFailure = causeOf(error);
    }
  }
}
