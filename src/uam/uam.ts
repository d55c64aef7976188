/** What a login method is. Methods run in workers, and can import only what `sources.ts` lists. */
import type { ProofKind } from "../accounts/question.ts";
import type { Reader } from "../wire/reader.ts";
import type { Writer } from "../wire/writer.ts";

/** All that a method can do. It does not learn who is logging in. */
export interface Talk {
  /** A number from 1 to 0x7fff, for the methods whose messages carry an ID. */
  readonly id: number;
  /** Answers the client with AuthContinue, and gives the data of its next request. */
  reply(data: Writer): Promise<Reader>;
  /** Has a proof checked, and gives what the verifier adds. A refusal ends the exchange here. */
  prove(kind: ProofKind, ...values: Uint8Array[]): Promise<Uint8Array[]>;
}

/**
 * One exchange, from the data of the first request to that of the last reply. It throws for a
 * message that breaks its layout. Coming to its end grants nothing: only the verifier does.
 */
export type Exchange = (first: Reader, talk: Talk) => Promise<Writer | void>;

/** What the module of a method exports. */
export interface Uam {
  logIn: Exchange;
  changePassword?: Exchange;
}

/** From the gate to a worker. */
export type Order =
  & { exchange: number }
  & (
    | { type: keyof Uam | "request"; data: Uint8Array }
    | { type: "verdict"; values: Uint8Array[] }
    | { type: "forget" }
  );

/** From a worker to the gate: one for each order but "forget". */
export type Step =
  | { type: "reply" | "done"; data: Uint8Array }
  | { type: "prove"; kind: ProofKind; values: Uint8Array[] }
  | { type: "malformed"; reason: string }
  | { type: "unsupported" };
