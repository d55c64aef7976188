import { closeOnExec, EventLoop, type Handlers, PARENT_DESCRIPTOR } from "../../../ipc/mod.ts";
import { Peer } from "../../../ipc/mod.ts";
import { type LogRecord, Logs } from "../../../log/levels.ts";
import { type Down, DOWNWARD_LIMIT, ROLE_MESSAGES, type RoleName, type Up } from "../messages.ts";

const MAX_RECORDS = 256;
/** How long a role may take over its last work, and then over its last messages. */
const LAST_WORK_MS = 20_000;
const LAST_WORDS_MS = 1000;

/** A role's side of its socket to the monitor, with the log that goes over it. */
export class Parent<R extends RoleName> {
  readonly loop: EventLoop = new EventLoop();
  readonly logs: Logs = new Logs((record) => this.#record(record));
  readonly peer: Peer<Down<R>, Up<R>>;
  /** What to do before the process ends, when the monitor says so or has died. */
  lastWork: () => unknown = () => {};
  #records: LogRecord[] = [];
  #stopping = false;

  constructor(role: R, handlers: Omit<Handlers<Down<R>>, "levels" | "stop">) {
    const { up, down } = ROLE_MESSAGES[role];
    const common = {
      levels: (levels: readonly string[]) => this.logs.setLevels(levels),
      stop: () => void this.stop(),
    };
    closeOnExec(PARENT_DESCRIPTOR);
    this.peer = new Peer<Down<R>, Up<R>>(
      this.loop,
      PARENT_DESCRIPTOR,
      { accepts: down, sends: up, limit: DOWNWARD_LIMIT },
      { ...handlers, ...common } as unknown as Handlers<Down<R>>,
      common.stop,
    );
  }

  async stop(): Promise<void> {
    if (this.#stopping) return;
    this.#stopping = true;
    setTimeout(() => this.exit(), LAST_WORK_MS);
    await Promise.try(this.lastWork).finally(() => this.exit());
  }

  exit(): never {
    this.#flush();
    this.peer.channel.drain(LAST_WORDS_MS);
    Deno.exit(0);
  }

  /** Records of the chatty levels go in batches. */
  #record(record: LogRecord): void {
    const count = this.#records.push(record);
    const chatty = record.level === "info" || record.level === "debug";
    if (!chatty || count >= MAX_RECORDS) this.#flush();
    else if (count === 1) queueMicrotask(() => this.#flush());
  }

  #flush(): void {
    if (this.#records.length === 0) return;
    (this.peer as unknown as Peer<Down<"hook">, Up<"hook">>).tell("log", this.#records as never);
    this.#records = [];
  }
}
