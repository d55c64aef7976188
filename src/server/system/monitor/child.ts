import { CLOSED, closeDescriptor, EventLoop, type Handlers, Peer } from "../../../ipc/mod.ts";
import { READABLE, receive } from "../../../ipc/mod.ts";
import { spawn, type Spawned } from "../../../ipc/spawn.ts";
import { boundedRecord } from "../../../log/mod.ts";
import type { Core } from "../../core.ts";
import { END_SECONDS } from "../../limits.ts";
import { type Down, ROLE_MESSAGES, type RoleName, type Up, UPWARD_LIMIT } from "../messages.ts";
import { roleCommand, roleEnvironment } from "./role_command.ts";

/** How much of a process's standard error reaches the log. */
const MAX_OUTPUT = 64 * 1024;

export type ChildHandlers<R extends RoleName> = Omit<Handlers<Up<R>>, "log">;

/** All processes of the monitor, and the loop that hears them. */
export class Family {
  readonly core: Core;
  readonly loop: EventLoop = new EventLoop();
  readonly children: Set<Child<"hook">> = new Set();

  constructor(core: Core) {
    this.core = core;
  }

  /** Tells every role the log levels now in force. */
  sendLevels(): void {
    for (const { peer } of this.children) peer.tell("levels", this.core.config.global["log level"]);
  }
}

/** One process of a role. It lives as long as its socket does. */
export class Child<R extends RoleName> {
  readonly role: R;
  readonly pid: number;
  readonly peer: Peer<Up<R>, Down<R>>;
  /** Resolves once it is reaped, with how it ended. */
  readonly exited: Promise<string>;
  /** Whether its end was asked for. */
  dismissed = false;
  readonly #process: Spawned;
  readonly #closed = Promise.withResolvers<void>();

  constructor(family: Family, role: R, flags: readonly string[], handlers: ChildHandlers<R>) {
    const { core, loop, children } = family;
    const process = this.#process = spawn(roleCommand(role, flags), roleEnvironment(role));
    const pid = this.pid = process.pid;
    const { up, down } = ROLE_MESSAGES[role];
    const log = (records: Record<string, unknown>[]): void => {
      for (const record of records) core.record(boundedRecord(record), pid, role);
    };
    this.role = role;
    this.peer = new Peer<Up<R>, Down<R>>(
      loop,
      process.socket,
      { accepts: up, sends: down, limit: UPWARD_LIMIT },
      { ...handlers, log } as unknown as Handlers<Up<R>>,
      (fault) => {
        if (fault) core.log.write("error", "a role broke the rules", { role, pid, fault });
        this.#closed.resolve();
      },
    );
    this.#relayErrors(family);
    children.add(this.#plain);
    this.#plain.peer.tell("levels", core.config.global["log level"]);
    this.exited = this.#closed.promise.then(async () => {
      process.kill();
      const how = await process.reap();
      children.delete(this.#plain);
      return how;
    });
  }

  get alive(): boolean {
    return this.peer.channel.open;
  }

  /** Lets it finish its work, and kills it when that takes too long. */
  stop(): Promise<void> {
    this.#plain.peer.tell("stop", undefined);
    return this.expectEnd();
  }

  /** Waits for an end that has been asked for. */
  async expectEnd(): Promise<void> {
    this.dismissed = true;
    const timer = setTimeout(() => this.kill(), END_SECONDS * 1000);
    await this.exited;
    clearTimeout(timer);
  }

  kill(): void {
    this.peer.close();
    this.#process.kill();
    this.#closed.resolve();
  }

  /** This child, as far as all roles are alike. */
  get #plain(): Child<"hook"> {
    return this as unknown as Child<"hook">;
  }

  #relayErrors({ core, loop }: Family): void {
    const { errors } = this.#process;
    let relayed = 0;
    const watch = loop.watch(errors, () => {
      const buffer = new Uint8Array(4096);
      const count = receive(errors, buffer);
      if (count === CLOSED) {
        watch.want(0);
        return closeDescriptor(errors);
      }
      const text = new TextDecoder().decode(buffer.subarray(0, count)).trim();
      if (text === "" || (relayed += count) > MAX_OUTPUT) return;
      core.log.write("warn", "a role wrote to standard error", { role: this.role, text });
    });
    watch.want(READABLE);
  }
}
