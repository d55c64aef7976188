import { type Answer, answer, type Question, refusalFor } from "../accounts/question.ts";
import type { GlobalOptions } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import type { Method, Uam, UamWorker } from "../uam/mod.ts";
import { AfpError, type AfpVersion, CommandCode, MalformedError, Result } from "../wire/mod.ts";
import type { BackOff } from "./back_off.ts";
import { Exchange, type Progress } from "./exchange.ts";
import { type Opening, readLogin, readPasswordChange } from "./requests.ts";

export interface Client {
  address: string;
  port: number;
}

/** A login that a verifier has proved. */
export interface Grant {
  voucher: string;
  version: AfpVersion;
  /** The session key that Kerberos sealed, in hexadecimal; else empty text. */
  sealedKey: string;
}

export interface Outcome {
  code: number;
  data: Uint8Array;
  /** The connection is to be closed once this is sent. */
  hangUp: boolean;
  grant?: Grant;
}

/** What all dialogues share. */
export interface Desk {
  readonly global: GlobalOptions;
  readonly log: Log;
  readonly backOff: BackOff;
  readonly counts: { succeeded: number; failed: number };
  /** It throws BadUAM for a method that this client is not offered. */
  workerFor(method: Method, address: string): Promise<UamWorker>;
  ask(question: Question): Promise<Answer>;
}

/** After these a client may try another way on the same connection. */
const HARMLESS: readonly number[] = [Result.BadUAM, Result.BadVersNum];

function failure(error: unknown): Progress {
  const verdict = refusalFor(error);
  if (error instanceof AfpError) verdict.code = error.code;
  if (error instanceof MalformedError) verdict.code = Result.ParamErr;
  return { ...verdict, reason: verdict.reason.replace(/^\w+: /, ""), data: new Uint8Array() };
}

/** The logins and changes of password of one connection. */
export class Dialogue {
  readonly #desk: Desk;
  readonly #client: Client;
  readonly #loggedIn: boolean;
  /** Whose password may be changed: the session's user, or one whose password has expired. */
  #user: string | null;
  #version: AfpVersion = 34;
  #opening: Opening | null = null;
  #exchange: Exchange | null = null;
  #busy = false;
  #closed = false;

  constructor(desk: Desk, { address, port }: Client, user: string | null) {
    this.#desk = desk;
    this.#client = { address: address.replace(/^::ffff:(?=[\d.]+$)/i, ""), port };
    this.#loggedIn = user !== null;
    this.#user = user;
  }

  /** Answers a whole AFP request. It never rejects, and keeps no hold on `request`. */
  async handle(request: Uint8Array): Promise<Outcome> {
    const changes = request[0] === CommandCode.FPChangePassword;
    const mayNot = changes ? this.#user === null : this.#loggedIn;
    if (this.#busy || this.#closed || mayNot) {
      const code = changes && mayNot ? Result.UserNotAuth : Result.MiscErr;
      return { code, data: new Uint8Array(), hangUp: false };
    }
    this.#busy = true;
    const bytes = request.slice();
    const progress = await (changes ? this.#change(bytes) : this.#logIn(bytes)).catch(failure);
    this.#busy = false;
    const { code, data } = progress;
    if (code !== Result.AuthContinue || this.#closed) this.#drop();
    if (code === Result.AuthContinue) return { code, data, hangUp: false };
    this.#record(changes ? "password change" : "login", progress);
    return changes ? { code, data, hangUp: false } : this.#conclude(progress);
  }

  close(): void {
    this.#closed = true;
    if (!this.#busy) this.#drop();
  }

  #drop(): void {
    this.#exchange?.abandon();
    this.#exchange = null;
  }

  async #logIn(request: Uint8Array): Promise<Progress> {
    if (request[0] === CommandCode.FPLoginCont) {
      if (this.#exchange?.purpose === "logIn") {
        return await this.#exchange.proceed(request.slice(2));
      }
      this.#opening = null;
      throw new AfpError("UserNotAuth", "FPLoginCont without a login");
    }
    this.#opening = this.#user = null;
    const opening = readLogin(request, this.#desk.global["mac charset"]);
    this.#version = opening.version;
    return await this.#begin("logIn", opening);
  }

  async #change(request: Uint8Array): Promise<Progress> {
    const { global } = this.#desk, user = this.#user!;
    this.#opening = null;
    if (!global["set password"]) throw new AfpError("CallNotSupported", '"set password" is off');
    const opening = readPasswordChange(request, global["mac charset"]);
    const running = this.#exchange;
    // An ID of zero starts anew.
    if (
      running?.purpose === "changePassword" && running.opening.method === opening.method &&
      (opening.data[0] || opening.data[1])
    ) {
      this.#opening = running.opening;
      return await running.proceed(opening.data);
    }
    // AFP 2 names a user here. Whoever that is, only this account's password can change.
    return await this.#begin("changePassword", { ...opening, user });
  }

  async #begin(purpose: keyof Uam, opening: Opening): Promise<Progress> {
    this.#drop();
    this.#opening = opening;
    const worker = await this.#desk.workerFor(opening.method, this.#client.address);
    this.#exchange = new Exchange(purpose, opening, worker, (question) => this.#ask(question));
    return await this.#exchange.begin();
  }

  async #ask(question: Omit<Question, "address">): Promise<Answer> {
    const desk = this.#desk, { address } = this.#client;
    const ask = () => desk.ask({ ...question, address }).catch(refusalFor);
    // A question without values guesses at nothing.
    if (question.values.length === 0) return await ask();
    const turn = await desk.backOff.turn(address, question.user, () => !this.#closed);
    if (!turn) return answer({ code: Result.UserNotAuth, reason: "it left before its turn" });
    const verdict = await ask();
    if (verdict.code === Result.UserNotAuth) await turn.failed();
    else if (verdict.code === Result.NoErr) turn.succeeded();
    else turn.cancel();
    return verdict;
  }

  /** The one line of an attempt. The address comes first, before any text of the client's. */
  #record(what: string, { code, user, reason }: Progress): void {
    const fields = {
      ...this.#client,
      user: user || (this.#opening?.user ?? this.#user ?? ""),
      uam: this.#opening?.method.name ?? "",
    };
    const { log } = this.#desk;
    if (code === Result.NoErr) log.write("note", `${what} succeeded`, fields);
    else if (code === Result.MiscErr) log.write("error", `${what} broke`, { ...fields, reason });
    else log.write("warn", `${what} failed`, { ...fields, reason });
  }

  #conclude({ code, data, user, voucher, values }: Progress): Outcome {
    const { counts, global } = this.#desk;
    const { method } = this.#opening ?? {};
    if (code === Result.NoErr) {
      counts.succeeded++;
      const sealedKey = method?.file === "uams_gss.so" ? values[1] : "";
      return { code, data, hangUp: false, grant: { voucher, version: this.#version, sealedKey } };
    }
    counts.failed++;
    if (code === Result.PwdExpiredErr && global["set password"]) this.#user = user;
    return {
      code: code === Result.UserNotAuth ? method?.refusal ?? code : code,
      data,
      hangUp: !HARMLESS.includes(code) && this.#user === null,
    };
  }
}
