import { Channel } from "./channel.ts";
import { closeDescriptor } from "./descriptor.ts";
import type { EventLoop } from "./event_loop.ts";
import { isObject, type Shape } from "./shape.ts";

/** One kind of message that a role accepts. */
export interface Row {
  readonly body: Shape<unknown>;
  /** The states of the sender in which it is accepted; without this, all. */
  readonly during?: readonly string[];
  /** Whether a descriptor comes with it. */
  readonly descriptor?: boolean;
  /** Makes it a question, with an answer of this shape. */
  readonly answer?: Shape<unknown>;
  /** Whether a descriptor may come with the answer. */
  readonly answerDescriptor?: boolean;
}

export type Table = Readonly<Record<string, Row>>;

type Of<S> = S extends Shape<infer T> ? T : void;
type Body<R extends Row> = Of<R["body"]>;

/** An answer, and the descriptor that travels with it or -1. */
export interface Enclosed<T> {
  value: T;
  descriptor: number;
}

type Answer<R extends Row> = R["answerDescriptor"] extends true ? Enclosed<Of<R["answer"]>>
  : Of<R["answer"]>;

/** A handler takes over the descriptor. When one fails to answer a question, the asker gets the error. */
export type Handlers<T extends Table> = {
  [K in keyof T]: (body: Body<T[K]>, descriptor: number) => Answer<T[K]> | Promise<Answer<T[K]>>;
};

/** What may pass each way between two roles, seen from one of them. */
export interface Protocol<In extends Table, Out extends Table> {
  accepts: In;
  sends: Out;
  /** The size of the largest incoming message. */
  limit: number;
}

interface Question {
  row: Row;
  resolve(answer: unknown): void;
  reject(error: Error): void;
}

/** Questions that one side may leave open at once. */
const MAX_OPEN_QUESTIONS = 4096;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

function parse(payload: Uint8Array): Record<string, unknown> {
  try {
    const message: unknown = JSON.parse(decoder.decode(payload));
    if (isObject(message)) return message;
  } catch { /* The parser's message would quote the text. */ }
  throw new Error("a message that is not a JSON object");
}

/**
 * Another role, spoken to in JSON. Each message from it is checked against a table and against its
 * state, and the first that fails closes the channel.
 */
export class Peer<In extends Table, Out extends Table> {
  readonly channel: Channel;
  /** The other side's state, as the rows' `during` names it. */
  state = "";
  readonly #protocol: Protocol<In, Out>;
  readonly #handlers: Handlers<In>;
  readonly #questions = new Map<unknown, Question>();
  #asked = 0;
  #answering = 0;

  constructor(
    loop: EventLoop,
    socket: number,
    protocol: Protocol<In, Out>,
    handlers: Handlers<In>,
    closed: (fault?: string) => void,
  ) {
    this.#protocol = protocol;
    this.#handlers = handlers;
    this.channel = new Channel(loop, socket, protocol.limit, {
      message: (payload, descriptor) => this.#receive(payload, descriptor),
      closed: (fault) => {
        this.close();
        closed(fault);
      },
    });
  }

  /** Takes over the descriptor. */
  tell<K extends keyof Out & string>(type: K, body: Body<Out[K]>, descriptor = -1): void {
    this.#send({ type, body }, descriptor);
  }

  /** Takes over the descriptor. It rejects with the other side's error, or when the channel ends. */
  ask<K extends keyof Out & string>(
    type: K,
    body: Body<Out[K]>,
    descriptor = -1,
  ): Promise<Answer<Out[K]>> {
    return new Promise((resolve, reject) => {
      this.#pose(type, body, descriptor, resolve as Question["resolve"], reject);
    });
  }

  /** As `ask`, but it blocks this thread. */
  askNow<K extends keyof Out & string>(
    type: K,
    body: Body<Out[K]>,
    milliseconds: number,
  ): Answer<Out[K]> {
    let answer: unknown;
    let failure: Error | null = new Error(`no answer to "${type}"`);
    const id = this.#pose(type, body, -1, (value) => {
      answer = value;
      failure = null;
    }, (error) => failure = error);
    const parcel = this.channel.take((payload) => parse(payload).answers === id, milliseconds);
    if (parcel) this.#receive(parcel.payload, parcel.descriptor);
    else this.#questions.delete(id);
    if (failure) throw failure;
    return answer as Answer<Out[K]>;
  }

  close(): void {
    this.channel.close();
    for (const question of this.#questions.values()) question.reject(new Error("its role is gone"));
    this.#questions.clear();
  }

  #send(message: object, descriptor: number): void {
    this.channel.send(encoder.encode(JSON.stringify(message)), descriptor);
  }

  #pose(
    type: string,
    body: unknown,
    descriptor: number,
    resolve: Question["resolve"],
    reject: Question["reject"],
  ): number {
    const id = ++this.#asked;
    this.#questions.set(id, { row: this.#protocol.sends[type], resolve, reject });
    this.#send({ type, body, asks: id }, descriptor);
    if (!this.channel.open) this.close();
    return id;
  }

  #receive(payload: Uint8Array, descriptor: number): void {
    let act: () => void;
    try {
      const message = parse(payload);
      act = "answers" in message
        ? this.#checkAnswer(message, descriptor)
        : this.#checkMessage(message, descriptor);
    } catch (error) {
      closeDescriptor(descriptor);
      throw error;
    }
    act();
  }

  #checkAnswer(message: Record<string, unknown>, descriptor: number): () => void {
    const { answers, value, error } = message;
    const question = this.#questions.get(answers);
    if (!question) {
      if (typeof answers !== "number" || answers > this.#asked) {
        throw new Error("an answer to no question");
      }
      return () => closeDescriptor(descriptor);
    }
    const { row } = question;
    const failed = typeof error === "string";
    if (descriptor >= 0 && (failed || !row.answerDescriptor) || !failed && !row.answer?.(value)) {
      throw new Error("an answer of the wrong shape");
    }
    return () => {
      this.#questions.delete(answers);
      if (failed) question.reject(new Error(error));
      else question.resolve(row.answerDescriptor ? { value, descriptor } : value);
    };
  }

  #checkMessage({ type, body, asks }: Record<string, unknown>, descriptor: number): () => void {
    if (typeof type !== "string" || !Object.hasOwn(this.#protocol.accepts, type)) {
      throw new Error("a message that is not in its table");
    }
    const row = this.#protocol.accepts[type];
    if (row.during && !row.during.includes(this.state)) {
      throw new Error(`"${type}" while ${this.state}`);
    }
    if (
      !row.body(body) || descriptor >= 0 !== Boolean(row.descriptor) ||
      Number.isInteger(asks) !== Boolean(row.answer)
    ) {
      throw new Error(`"${type}" of the wrong shape`);
    }
    if (this.#answering >= MAX_OPEN_QUESTIONS) throw new Error("too many open questions");
    const handle = (): unknown => this.#handlers[type](body as never, descriptor);
    return row.answer ? () => void this.#answer(asks, row, handle) : handle;
  }

  async #answer(answers: unknown, row: Row, handle: () => unknown): Promise<void> {
    this.#answering++;
    try {
      const result = await handle();
      const { value, descriptor } = row.answerDescriptor
        ? result as Enclosed<unknown>
        : { value: result, descriptor: -1 };
      this.#send({ answers, value }, descriptor);
    } catch (error) {
      this.#send({ answers, error: error instanceof Error ? error.message : String(error) }, -1);
    } finally {
      this.#answering--;
    }
  }
}
