/** The client's side of every login method. A refusal is thrown as an `AfpError`. */
import { Writer } from "../../wire/mod.ts";
import {
  Conversation,
  type Initiator,
  type LoginOptions,
  passwordField,
  type Request,
} from "./conversation.ts";
import { dhcast128, dhx2 } from "./diffie_hellman.ts";
import { kerberos } from "./kerberos.ts";
import { srp } from "./srp.ts";

export type { Initiator, LoginOptions, Request };

export interface LoginOutcome {
  /** After Kerberos: the context, which unwraps the session key of FPGetSessionToken. */
  kerberos?: Initiator;
}

type Password = LoginOptions["password"];

interface ClientMethod {
  logIn(talk: Conversation, password: Password): Promise<LoginOutcome | void>;
  change?(talk: Conversation, old: Password, wanted: Password): Promise<void>;
}

async function inClear(talk: Conversation, ...passwords: Password[]): Promise<void> {
  const data = new Writer();
  for (const password of passwords) data.bytes(passwordField(password, 8));
  await talk.finish("password", data);
}

/** DES brings `node:crypto` with it, so it is loaded on demand. */
const randnum = (twoWay: boolean): ClientMethod => ({
  logIn: async (talk) => (await import("./randnum.ts")).logIn(talk, twoWay),
  change: async (talk, _, wanted) => (await import("./randnum.ts")).change(talk, wanted),
});

/** Strongest first. */
const METHODS: Readonly<Record<string, ClientMethod>> = {
  "Client Krb v2": { logIn: async (talk) => ({ kerberos: await kerberos(talk) }) },
  "SRP": { logIn: srp },
  "DHX2": {
    logIn: (talk, password) => dhx2(talk, [password]),
    change: (talk, old, wanted) => dhx2(talk, [wanted, old]),
  },
  "DHCAST128": {
    logIn: (talk, password) => dhcast128(talk, [password]),
    change: (talk, old, wanted) => dhcast128(talk, [wanted, old]),
  },
  "2-Way Randnum exchange": randnum(true),
  "2-Way Randnum": randnum(true),
  "Randnum exchange": randnum(false),
  "Cleartxt Passwrd": { logIn: inClear, change: inClear },
  "No User Authent": { logIn: async (talk) => void await talk.finish("guest login") },
};

function methodFor(uam: string): ClientMethod {
  const names = Object.keys(METHODS);
  const name = names.find((known) => known.toLowerCase() === uam.toLowerCase());
  if (!name) throw new RangeError(`there is no method "${uam}"; give one of ${names.join(", ")}`);
  return METHODS[name];
}

export async function logIn(request: Request, options: LoginOptions): Promise<LoginOutcome> {
  const talk = new Conversation(request, options, false);
  return await methodFor(options.uam).logIn(talk, options.password) ?? {};
}

/** FPChangePassword, in a session of the user's. `password` is the old one. */
export async function changePassword(
  request: Request,
  options: LoginOptions & { newPassword: Password },
): Promise<void> {
  const { change } = methodFor(options.uam);
  if (!change) throw new RangeError(`${options.uam} cannot change a password`);
  await change(new Conversation(request, options, true), options.password, options.newPassword);
}
