import { type Answer, answer, type ProofKind, type Question } from "../accounts/question.ts";
import type { Order, Uam, UamWorker } from "../uam/mod.ts";
import { Result } from "../wire/mod.ts";
import type { Opening } from "./requests.ts";

/** Where an exchange stands after one request. */
export interface Progress extends Answer {
  data: Uint8Array;
}

/** The proofs that each purpose may bring. A worker cannot turn a login into a change of password. */
const CHANGES: readonly ProofKind[] = ["new password", "new randnum"];
const MOST_PROOFS = 2;

let exchanges = 0;

/** One run of one method, used once. It carries messages between the worker and the verifier. */
export class Exchange {
  readonly purpose: keyof Uam;
  readonly opening: Opening;
  readonly #number = ++exchanges;
  readonly #worker: UamWorker;
  readonly #ask: (question: Omit<Question, "address">) => Promise<Answer>;
  #verdict: Answer | null = null;
  #proofs = 0;

  constructor(
    purpose: keyof Uam,
    opening: Opening,
    worker: UamWorker,
    ask: (question: Omit<Question, "address">) => Promise<Answer>,
  ) {
    this.purpose = purpose;
    this.opening = opening;
    this.#worker = worker;
    this.#ask = ask;
  }

  begin(): Promise<Progress> {
    return this.#run({ type: this.purpose, exchange: this.#number, data: this.opening.data });
  }

  proceed(data: Uint8Array): Promise<Progress> {
    return this.#run({ type: "request", exchange: this.#number, data });
  }

  abandon(): void {
    this.#worker.forget(this.#number);
  }

  async #run(order: Order): Promise<Progress> {
    const ended = (code: number, reason: string): Progress => ({
      ...answer({ code, reason }),
      data: new Uint8Array(),
    });
    const step = await this.#worker.step(order);
    if (step.type === "unsupported") return ended(Result.BadUAM, "the method cannot do that");
    if (step.type === "malformed") return ended(Result.ParamErr, step.reason.slice(0, 200));
    if (step.type !== "prove") {
      if (step.type === "reply") return { ...ended(Result.AuthContinue, ""), data: step.data };
      if (!this.#verdict || this.#verdict.state) throw new Error("the method proved nothing");
      return { ...this.#verdict, data: step.data };
    }
    const changes = this.purpose === "changePassword";
    if (++this.#proofs > MOST_PROOFS || CHANGES.includes(step.kind) !== changes) {
      throw new Error("the method brought a proof out of turn");
    }
    const verdict = this.#verdict = await this.#ask({
      kind: step.kind,
      values: step.values.map((value) => value.toHex()),
      uam: this.opening.method.file,
      user: this.opening.user,
      state: this.#verdict?.state ?? "",
    });
    if (verdict.code !== Result.NoErr) return { ...verdict, data: new Uint8Array() };
    const values = verdict.values.map((value) => Uint8Array.fromHex(value));
    return await this.#run({ type: "verdict", exchange: this.#number, values });
  }
}
