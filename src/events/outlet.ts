import type { Log } from "../log/log.ts";
import type { Notice } from "./packet.ts";

/** One way to deliver notices. */
export interface Delivery {
  /** Resolves when the next notice may follow. It rejects when this one was lost. */
  deliver(notice: Notice): Promise<void>;
  close(): void;
}

const QUEUE_LIMIT = 50_000;

/** A queue in front of one delivery, so that a slow or dead one holds up nothing else. */
export class Outlet {
  readonly #name: string;
  readonly #delivery: Delivery;
  readonly #log: Log;
  #queue: Notice[] = [];
  #running: Promise<void> | null = null;
  #overflowed = false;
  #failing = false;
  #closed = false;

  constructor(name: string, delivery: Delivery, log: Log) {
    this.#name = name;
    this.#delivery = delivery;
    this.#log = log;
  }

  push(notice: Notice): void {
    if (this.#closed) return;
    if (this.#queue.length < QUEUE_LIMIT) this.#queue.push(notice);
    else this.#overflowed = true;
    this.#running ??= this.#run();
  }

  /** Delivers what is queued, for at most this long, and then lets go of the delivery. */
  async close(milliseconds: number): Promise<void> {
    const patience = Promise.withResolvers<void>();
    const timer = setTimeout(patience.resolve, milliseconds);
    await Promise.race([this.#running, patience.promise]);
    clearTimeout(timer);
    if (this.#running) this.#warn("they were still waiting at the end");
    this.#closed = true;
    this.#delivery.close();
  }

  #warn(cause: string): void {
    this.#log.write("warn", "change events were lost", { to: this.#name, cause });
  }

  async #run(): Promise<void> {
    while (this.#queue.length > 0 && !this.#closed) {
      const batch = this.#queue;
      const overflowed = this.#overflowed;
      this.#queue = [];
      this.#overflowed = false;
      for (const notice of batch) if (!this.#closed) await this.#deliver(notice);
      if (overflowed) this.#fail("they come faster than they are taken");
    }
    this.#running = null;
  }

  async #deliver(notice: Notice): Promise<void> {
    try {
      if (this.#failing) {
        const { pid, user, actAs } = notice;
        await this.#delivery.deliver({ kind: "broken", id: 0, pid, user, actAs, path: "" });
      }
      await this.#delivery.deliver(notice);
      this.#failing = false;
    } catch (error) {
      this.#fail(error instanceof Error ? error.message : String(error));
    }
  }

  /** Logs once for each spell of failure. */
  #fail(cause: string): void {
    if (!this.#failing && !this.#closed) this.#warn(cause);
    this.#failing = true;
  }
}
