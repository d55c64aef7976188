import type { Account, SuppliedAccounts } from "../accounts/mod.ts";
import { type Config, type LoadedConfig, type ServedVolume, volumesFor } from "../config/mod.ts";
import { type ChangeEvent, wantsChangeEvents } from "../events/change_event.ts";
import { type ChangeFeed, ChangePublisher } from "../events/change_publisher.ts";
import { type Log, type LogRecord, Logs, LogWriter } from "../log/mod.ts";
import type { SendDatagram, StampedRecord } from "../log/mod.ts";
import { State } from "../state/mod.ts";
import { causeOf } from "./cause.ts";
import type { Endpoint } from "./endpoint.ts";
import type { Mode } from "./engine.ts";
import { environment, granted } from "../host/granted.ts";

export interface ServerOptions {
  config: Config;
  /** The state folder. Without one, volumes are read-only and IDs are kept in memory. */
  state: string | null;
  /** The default is system mode wherever it is possible. */
  mode?: Mode;
  /** When they are given, there are no other accounts. */
  accounts?: SuppliedAccounts;
  /** Reads the configuration again, for a reload. */
  reread?(): LoadedConfig;
  /** Takes the log's records in place of `log file`. */
  log?(record: StampedRecord): void;
}

/** A change that a session made, and whose session it was. */
export interface ServerEvent extends ChangeEvent {
  user: string;
}

/** What both modes share: the configuration in force, the log, the state and the change events. */
export class Core {
  readonly options: ServerOptions;
  /** Unix milliseconds. */
  readonly since: number = Date.now();
  readonly logs: Logs = new Logs((record) => this.record(record, Deno.pid, "monitor"));
  readonly log: Log = this.logs.of("afpdaemon");
  readonly state: State;
  readonly subscribers: Set<(event: ServerEvent) => void> = new Set();
  readonly #writer: LogWriter;
  readonly #changes: ChangePublisher;
  readonly #sendDatagram: SendDatagram | null;
  readonly #notifySocket = environment("NOTIFY_SOCKET");
  config: Config;
  /** Why `log file` cannot be used; empty text when it can. */
  logFailure = "";
  /** Whether new logins are refused. */
  goingDown = false;

  constructor(options: ServerOptions, sendDatagram: SendDatagram | null) {
    this.options = options;
    this.config = options.config;
    this.#sendDatagram = sendDatagram;
    this.#writer = new LogWriter(sendDatagram);
    this.#openLog();
    this.#changes = new ChangePublisher(this.config.global, this.logs.of("fce"));
    this.state = new State(options.state, this.logs.of("cnid"));
  }

  /** Puts a configuration in force, and opens the log anew. */
  configure(config: Config): void {
    this.config = config;
    this.#openLog();
    this.#changes.configure(config.global);
  }

  /** Writes a record of any role to the log. */
  record(record: LogRecord, pid: number, role: string): void {
    const stamped = { ...record, time: performance.timeOrigin + performance.now(), pid, role };
    // The monotonic clock stands still while the host sleeps.
    if (Math.abs(stamped.time - Date.now()) > 1000) stamped.time = Date.now();
    if (this.options.log) this.options.log(stamped);
    else this.#writer.write(stamped);
  }

  /** The volumes of a user, read-only where Deno does not let the server write. */
  volumesFor(account: Account, client: Endpoint): ServedVolume[] {
    return volumesFor(this.config, account, client, this.log).map((volume) =>
      granted({ name: "write", path: volume.path }) ? volume : { ...volume, readOnly: true }
    );
  }

  /** Whether anybody is told of what sessions change. */
  get wantsEvents(): boolean {
    return this.subscribers.size > 0 || wantsChangeEvents(this.config.global);
  }

  /** Begins the events of one session. With `actAs`, the notify script runs under that identity. */
  feed(pid: number, user: string, actAs?: { uid: number; gid: number }): ChangeFeed {
    const feed = this.#changes.open({ pid, user, actAs });
    return {
      publish: (event) => {
        if (wantsChangeEvents(this.config.global)) feed.publish(event);
        for (const subscriber of this.subscribers) {
          try {
            subscriber({ ...event, user });
          } catch (error) {
            this.log.write("error", "a subscriber to events failed", { cause: causeOf(error) });
          }
        }
      },
      close: feed.close,
    };
  }

  /** Tells systemd, where it asks, how the server is doing. */
  notify(text: string): void {
    if (!this.#notifySocket) return;
    try {
      this.#sendDatagram?.(this.#notifySocket, new TextEncoder().encode(text));
    } catch (error) {
      this.log.write("warn", "cannot notify the service manager", { cause: causeOf(error) });
    }
  }

  async close(): Promise<void> {
    await this.#changes.close();
    this.#writer.close();
  }

  #openLog(): void {
    const { global } = this.config;
    const path = global["log file"];
    this.logs.setLevels(global["log level"]);
    try {
      const isFile = !["", "syslog", "/dev/stderr", "/dev/stdout"].includes(path);
      if (isFile && !granted({ name: "write", path })) {
        throw new Error(`needs --allow-write=${path}`);
      }
      this.#writer.configure(global);
      this.logFailure = "";
    } catch (error) {
      this.logFailure = `${causeOf(error)}; the log goes to standard error`;
      this.#writer.configure({ ...global, "log file": "" });
    }
  }
}
