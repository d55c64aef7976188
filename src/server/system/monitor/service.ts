import { closeDescriptor } from "../../../ipc/mod.ts";
import { socketPair } from "../../../ipc/spawn.ts";
import type { Log } from "../../../log/log.ts";
import { causeOf } from "../../cause.ts";
import { pause } from "../../waiting.ts";
import type { RoleName } from "../messages.ts";
import type { Child } from "./child.ts";

/** A role that lasted this long is started again at once; else each start waits twice as long. */
const STEADY_MS = 2000;
const LONGEST_DELAY_MS = 30_000;
const ATTEMPTS = 3;

/** How to start a role: its process, and what must be said to that before it can be used. */
export interface Recipe<R extends RoleName> {
  spawn(): Child<R>;
  prepare(child: Child<R>): Promise<unknown>;
}

/** A role that is started at its first use, and again whenever it dies. */
export class Service<R extends RoleName> {
  restarts = 0;
  /** Its process, ready or not. */
  child: Child<R> | null = null;
  readonly #recipe: Recipe<R>;
  readonly #log: Log;
  #ready: Promise<Child<R>> | null = null;
  #delay = 0;
  #timer?: ReturnType<typeof setTimeout>;
  #stopped = false;

  constructor(recipe: Recipe<R>, log: Log) {
    this.#recipe = recipe;
    this.#log = log;
  }

  /** Runs `work` with the role, and with its successor if it dies meanwhile. */
  async use<T>(work: (child: Child<R>) => T | Promise<T>, attempts = ATTEMPTS): Promise<T> {
    if (this.#stopped) throw new Error("the server is stopping");
    if (this.child && !this.child.alive) await this.child.exited.then(() => pause(0));
    const ready = this.#ready ??= this.#start();
    const { child } = this;
    try {
      return await work(await ready);
    } catch (error) {
      if (!child || child.alive || child.dismissed && this.#stopped || attempts === 1) throw error;
      return await this.use(work, attempts - 1);
    }
  }

  /** Gives one end of a new socket to the role by `hand`, and the other to the caller. */
  link(hand: (child: Child<R>, socket: number) => Promise<void>): Promise<number> {
    return this.use(async (child) => {
      const [ours, theirs] = socketPair();
      try {
        await hand(child, theirs);
        return ours;
      } catch (error) {
        closeDescriptor(ours);
        throw error;
      }
    });
  }

  /** Starts it in the background. A failure is logged when its process ends. */
  warm(): void {
    this.use(() => {}, 1).catch(() => {});
  }

  /** Ends its process. The next use starts another, under the configuration then in force. */
  async retire(): Promise<void> {
    const { child } = this;
    clearTimeout(this.#timer);
    this.child = this.#ready = null;
    await child?.stop();
  }

  stop(): Promise<void> {
    this.#stopped = true;
    return this.retire();
  }

  #start(): Promise<Child<R>> {
    clearTimeout(this.#timer);
    const child = this.child = this.#recipe.spawn();
    const began = Date.now();
    let cause: string | undefined;
    child.exited.then((how) => {
      if (this.child !== child) return;
      this.child = this.#ready = null;
      this.restarts++;
      const steady = Date.now() - began >= STEADY_MS;
      this.#delay = steady ? 0 : Math.min(this.#delay * 2 + 50, LONGEST_DELAY_MS);
      const fields = { role: child.role, how, cause };
      this.#log.write("error", "a role died, and is started again", fields);
      this.#timer = setTimeout(() => this.warm(), this.#delay);
    });
    return this.#recipe.prepare(child).then(() => child, (error) => {
      if (child.alive) cause = causeOf(error);
      child.kill();
      throw new Error(`the ${child.role} role did not start: ${causeOf(error)}`);
    });
  }
}
