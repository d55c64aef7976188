/** What the gate asks the verifier, and what it is told. Bytes are in hexadecimal. */
import { hex, listOf, oneOf, record, type Shape, text } from "../ipc/shape.ts";
import type { UamFile } from "../config/mod.ts";
import { Result } from "../wire/afp_error.ts";

/** Each kind of proof, and the entries of `uam list` that lead to it. */
export const PROOFS = {
  "guest": ["uams_guest.so"],
  /** The password. */
  "password": ["uams_dhx2.so", "uams_dhx.so", "uams_clrtxt.so"],
  /** The old password and the new one. */
  "new password": ["uams_dhx2.so", "uams_dhx.so", "uams_clrtxt.so"],
  /** A challenge has no values. Its answer has the challenge, and a `state` for the response. */
  "randnum challenge": ["uams_randnum.so"],
  "two-way challenge": ["uams_randnum.so"],
  "srp challenge": ["uams_srp.so"],
  "response": ["uams_randnum.so", "uams_srp.so"],
  /** The old password under the new one, and the new one under the old. */
  "new randnum": ["uams_randnum.so"],
  /** A GSS-API token. Its answer has the token for the client, and a sealed session key. */
  "ticket": ["uams_gss.so"],
  /** No proof: it only asks whether the method is offered at the moment. */
  "offered": ["uams_srp.so"],
} as const satisfies Record<string, UamFile[]>;

export type ProofKind = keyof typeof PROOFS;

export interface Question {
  kind: ProofKind;
  values: string[];
  uam: UamFile;
  /** As the client gave it. */
  user: string;
  address: string;
  /** From the answer before, or empty text. */
  state: string;
}

export interface Answer {
  /** An AFP result code. */
  code: number;
  /** Why it is refused: for the log, never for the client. */
  reason: string;
  /** The account's own name where that is known, else empty text. */
  user: string;
  values: string[];
  state: string;
  /** What the monitor trades for the identity. Empty text unless a login is proved. */
  voucher: string;
}

/** What a verifier can check, and what the start-up report says about it. */
export interface Offer {
  uams: UamFile[];
  /** The Kerberos service principal, or empty text. */
  principal: string;
  features: { name: string; on: boolean; detail: string }[];
}

export const MOST_VALUES = 2;
export const MAX_USER_LENGTH = 255;
const MAX_REASON_LENGTH = 1024;

export const isProofKind: Shape<ProofKind> = oneOf(Object.keys(PROOFS) as ProofKind[]);

const values = listOf(hex(0x10001), MOST_VALUES);

export const isQuestion: Shape<Question> = record({
  kind: isProofKind,
  values,
  uam: oneOf(Object.values(PROOFS).flat()),
  user: text(MAX_USER_LENGTH),
  address: text(128),
  state: hex(16),
});

export const isAnswer: Shape<Answer> = record({
  code: (value): value is number => Number.isInteger(value),
  reason: text(MAX_REASON_LENGTH),
  user: text(1024),
  values,
  state: hex(16),
  voucher: hex(16),
});

export function answer(fields: Partial<Answer> = {}): Answer {
  return {
    code: Result.NoErr,
    reason: "",
    user: "",
    values: [],
    state: "",
    voucher: "",
    ...fields,
  };
}

/** Ends a question with an AFP result code, and a reason for the log. */
export class Refusal extends Error {
  override name = "Refusal";
  readonly code: number;
  /** Who it concerns, where the client did not say. */
  user = "";

  constructor(reason: string, code: number = Result.UserNotAuth) {
    super(reason);
    this.code = code;
  }
}

/** The answer for what was thrown. A fault of the server's is not held against the client. */
export function refusalFor(error: unknown): Answer {
  const reason = (error instanceof Error ? error.message : String(error))
    .slice(0, MAX_REASON_LENGTH);
  return error instanceof Refusal
    ? answer({ code: error.code, reason, user: error.user })
    : answer({ code: Result.MiscErr, reason });
}
