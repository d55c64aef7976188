import type { Account } from "../accounts/account.ts";
import { type AfpVersion, Reader, Result, resultName } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { type CommandTable, tableOf } from "./commands.ts";
import { describeSession, type OpenVolume } from "./describe.ts";
import { resultOf } from "./errors.ts";
import type { Reply } from "./reply.ts";
import type { Services } from "./services.ts";
import { SessionState } from "./session_state.ts";

export interface AfpSessionOptions {
  account: Account;
  version: AfpVersion;
  services: Services;
  /** Further rows for the command table: those that concern the connection. */
  commands?: readonly Command[];
}

/** One logged-in client. It takes one request at a time, and a failed request leaves it sound. */
export class AfpSession {
  readonly #state: SessionState;
  readonly #table: CommandTable;
  #waiting = false;
  #closed = false;

  constructor({ account, version, services, commands = [] }: AfpSessionOptions) {
    this.#state = new SessionState(account, version, services);
    this.#table = tableOf(commands);
  }

  /** Carries out a request and gives its result code. It never throws, and never rejects. */
  handle(request: Uint8Array, reply: Reply): number | Promise<number> {
    const state = this.#state;
    const command = this.#table(request[0]);
    state.release();
    if (this.#closed) return Result.UserNotAuth;
    if (request.length === 0) return Result.ParamErr;
    if (!command || command.since > state.version) return Result.CallNotSupported;
    try {
      const result = command.handler(state, new Reader(request).skip(1), reply);
      if (typeof result !== "object") return this.#finish(command, result ?? Result.NoErr);
      this.#waiting = true;
      return result.then(
        (code) => this.#finish(command, code ?? Result.NoErr),
        (error) => this.#fail(command, error, reply),
      );
    } catch (error) {
      return this.#fail(command, error, reply);
    }
  }

  #fail(command: Command, error: unknown, reply: Reply): number {
    reply.reset();
    return this.#finish(command, resultOf(error, command.name, this.#state.services.log), error);
  }

  #finish(command: Command, code: number, error?: unknown): number {
    const state = this.#state;
    this.#waiting = false;
    if (state.services.log.wants("debug")) {
      const cause = error instanceof Error ? error.message : undefined;
      state.services.log.write("debug", command.name, { result: resultName(code), cause });
    }
    if (this.#closed) state.close();
    return code;
  }

  /** Closes the folders that the last request opened. The reply need not wait for that. */
  tidy(): void {
    if (!this.#waiting) this.#state.release();
  }

  /** Tells the client of changes to its volumes. Call it about once a second. */
  tick(): void {
    if (!this.#waiting) this.#state.announceChanges();
  }

  /** Drops what is remembered only for speed. */
  rest(): void {
    for (const { volume, listings } of this.#waiting ? [] : this.#state.mounts) {
      volume.ids.clear();
      listings.dropFinished();
    }
  }

  /** Shows the user a message. */
  tell(text: string): void {
    this.#state.tell(text);
  }

  /** Resolves once all that the session has written to its open forks is on disk. */
  async flush(): Promise<void> {
    try {
      for (const mount of this.#state.mounts) await this.#state.flush(mount);
    } finally {
      this.tidy();
    }
  }

  /** The open volumes with their forks and locks, as plain data. */
  describe(): OpenVolume[] {
    return describeSession(this.#state);
  }

  /** Takes note that the configuration has been read again. */
  reloaded(): void {
    this.#state.reloaded = true;
    this.tick();
  }

  /** Closes every fork and volume, as soon as the request in hand is through. */
  close(): void {
    this.#closed = true;
    if (!this.#waiting) this.#state.close();
  }
}
