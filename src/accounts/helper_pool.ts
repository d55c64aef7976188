import type { Shape } from "../ipc/shape.ts";
import { isObject } from "../ipc/shape.ts";
import { Refusal } from "./question.ts";

export type HelperKind = "pam" | "keytab";

/** A process that answers one question at a time. `ask` rejects when it has died. */
export interface HelperLink {
  ask(question: unknown): Promise<unknown>;
  close(): void;
}

export type StartHelper = (kind: HelperKind) => Promise<HelperLink>;

/** What a helper answers. With `spent` it is not to be asked again. */
export type HelperReply<T = unknown> =
  & ({ value: T } | { code: number; reason: string; user: string })
  & { spent?: boolean };

/** What each kind of helper implements. It throws a `Refusal` to refuse. */
export interface HelperWork {
  run(question: never): unknown;
  /** Whether the work has changed this process, so that it must serve nobody else. */
  spent?(): boolean;
}

/** Helpers that are started as soon as there is work for them. */
const EAGER = 2;
/** More are started when none has finished for this long: then they are waiting, not working. */
const STALLED_MS = 150;
const IDLE_MS = 60_000;
const MOST_WAITING = 4096;

/** Helpers of one kind. There are as many as it takes for a slow one to delay nobody else. */
export class HelperPool {
  readonly #start: () => Promise<HelperLink>;
  readonly #most: number;
  readonly #idle: HelperLink[] = [];
  readonly #waiting: PromiseWithResolvers<HelperLink>[] = [];
  #busy = 0;
  #starting = 0;
  #stallTimer: ReturnType<typeof setTimeout> | undefined;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  constructor(start: () => Promise<HelperLink>, most: number) {
    this.#start = start;
    this.#most = most;
  }

  /** Throws what the helper refuses with. A helper that died while idle costs one more try. */
  async ask<T>(question: unknown, shape: Shape<T>, tries = 2): Promise<T> {
    const link = await this.#take();
    let reply: unknown;
    try {
      reply = await link.ask(question);
    } catch (error) {
      this.#giveBack(link, true);
      for (const idle of this.#idle.splice(0)) idle.close();
      if (tries > 1) return await this.ask(question, shape, tries - 1);
      throw new Error(`a helper of the verifier failed: ${(error as Error).message}`);
    }
    this.#giveBack(link, !isObject(reply) || reply.spent === true);
    if (isObject(reply) && "value" in reply && shape(reply.value)) return reply.value;
    if (!isObject(reply) || !Number.isInteger(reply.code) || (reply.code as number) >= 0) {
      throw new Error("a helper of the verifier sent a malformed answer");
    }
    const refusal = new Refusal(String(reply.reason), reply.code as number);
    refusal.user = String(reply.user).slice(0, 1024);
    throw refusal;
  }

  /** Those at work finish first. */
  close(): void {
    this.#closed = true;
    clearTimeout(this.#stallTimer);
    clearTimeout(this.#idleTimer);
    for (const link of this.#idle.splice(0)) link.close();
    for (const waiter of this.#waiting.splice(0)) waiter.reject(new Error("the helpers are gone"));
  }

  /** Waits until no question is open, and then closes. */
  retire(): void {
    if (this.#busy + this.#waiting.length === 0) this.close();
    else setTimeout(() => this.retire(), STALLED_MS);
  }

  get #size(): number {
    return this.#idle.length + this.#busy + this.#starting;
  }

  #take(): Promise<HelperLink> {
    if (this.#closed) return Promise.reject(new Error("the helpers are gone"));
    if (this.#waiting.length >= MOST_WAITING) return Promise.reject(new Error("too many logins"));
    const waiter = Promise.withResolvers<HelperLink>();
    this.#waiting.push(waiter);
    this.#match();
    if (this.#waiting.length > this.#starting && this.#size < EAGER) this.#grow();
    if (this.#stallTimer === undefined) this.#watch();
    return waiter.promise;
  }

  #match(): void {
    while (this.#idle.length > 0 && this.#waiting.length > 0) {
      this.#busy++;
      this.#waiting.shift()!.resolve(this.#idle.pop()!);
    }
  }

  #giveBack(link: HelperLink, spent: boolean): void {
    this.#busy--;
    if (spent || this.#closed) link.close();
    else this.#idle.push(link);
    if (this.#closed) return;
    this.#match();
    if (spent && this.#idle.length + this.#starting === 0) this.#grow();
    this.#watch();
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => {
      for (const extra of this.#idle.splice(1)) extra.close();
    }, IDLE_MS);
  }

  /** After a stall there is a helper for each waiter, and one more for whoever comes next. */
  #watch(): void {
    clearTimeout(this.#stallTimer);
    this.#stallTimer = undefined;
    if (this.#busy + this.#waiting.length === 0) return;
    this.#stallTimer = setTimeout(() => {
      const lacking = this.#waiting.length + 1 - this.#idle.length - this.#starting;
      if (this.#busy > 0) { for (let count = 0; count < lacking; count++) this.#grow(); }
      this.#watch();
    }, STALLED_MS);
  }

  #grow(): void {
    if (this.#size >= this.#most) return;
    this.#starting++;
    this.#start().then((link) => {
      this.#starting--;
      if (this.#closed) return link.close();
      this.#idle.push(link);
      this.#match();
    }, (error: Error) => {
      this.#starting--;
      if (this.#size > 0) return;
      for (const waiter of this.#waiting.splice(0)) waiter.reject(error);
    });
  }
}
