import { isProofKind, MOST_VALUES } from "../accounts/question.ts";
import { programUrl } from "./sources.ts";
import type { Order, Step } from "./uam.ts";

const isBytes = (value: unknown): boolean => value instanceof Uint8Array && value.length <= 0x10001;

/** A worker parses what strangers send, so what it says is checked too. */
function isStep(value: unknown): value is Step {
  const step = value as Step | undefined;
  switch (step?.type) {
    case "reply":
    case "done":
      return isBytes(step.data);
    case "prove":
      return isProofKind(step.kind) && Array.isArray(step.values) &&
        step.values.length <= MOST_VALUES && step.values.every(isBytes);
    case "malformed":
      return typeof step.reason === "string";
    default:
      return step?.type === "unsupported";
  }
}

/** One method's worker, seen from outside. It has no permission at all. */
export class UamWorker {
  /** It rejects when the worker cannot start. */
  readonly ready: Promise<void>;
  readonly #worker: Worker;
  readonly #waiting = new Map<unknown, PromiseWithResolvers<Step>>();
  readonly #started = Promise.withResolvers<void>();
  #failure: Error | null = null;

  constructor(name: string, source: string) {
    this.ready = this.#started.promise;
    this.ready.catch(() => {});
    const options = { name, type: "module", deno: { permissions: "none" } } as const;
    this.#worker = new Worker(programUrl(source), options);
    this.#worker.onmessage = ({ data }) => {
      if (data === "ready") this.#started.resolve();
      else if (isStep(data?.step)) this.#settle(data.exchange)?.resolve(data.step);
      else this.close(`the ${name} worker sent a malformed message`);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.close(`the ${name} worker failed: ${event.message}`);
    };
  }

  get alive(): boolean {
    return this.#failure === null;
  }

  /** Takes an exchange one step further. */
  async step(order: Order): Promise<Step> {
    await this.ready;
    if (this.#failure) throw this.#failure;
    const answer = Promise.withResolvers<Step>();
    this.#waiting.set(order.exchange, answer);
    this.#worker.postMessage(order);
    return await answer.promise;
  }

  /** Drops an exchange that has not come to its end, and its keys with it. */
  forget(exchange: number): void {
    if (this.alive) this.#worker.postMessage({ type: "forget", exchange } satisfies Order);
  }

  close(reason = "the server is stopping"): void {
    const failure = this.#failure ??= new Error(reason);
    this.#worker.terminate();
    this.#started.reject(failure);
    for (const exchange of [...this.#waiting.keys()]) this.#settle(exchange)?.reject(failure);
  }

  #settle(exchange: unknown): PromiseWithResolvers<Step> | undefined {
    const answer = this.#waiting.get(exchange);
    this.#waiting.delete(exchange);
    return answer;
  }
}
