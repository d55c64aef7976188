import type { Answer, Offer, Question } from "../accounts/question.ts";
import { matchesHost } from "../config/hosts.ts";
import type { GlobalOptions } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { type Method, METHODS, UamWorker } from "../uam/mod.ts";
import { AfpError, type AfpVersion, Result } from "../wire/mod.ts";
import { BackOff } from "./back_off.ts";
import { type Client, type Desk, Dialogue } from "./dialogue.ts";

export interface LoginsOptions {
  global: GlobalOptions;
  offer: Offer;
  log: Log;
  /** The way to the verifier. */
  ask(question: Question): Promise<Answer>;
}

/** Nearly every client uses it, so its worker is kept ready. The others start at their first use. */
const USUAL_METHOD = "DHX2";
/** How long a status request waits for the verifier before it makes do with its last answer. */
const PATIENCE_MS = 1000;

/** Everything between a login request and a verifier: the methods' workers, and the policy. */
export class Logins implements Desk {
  readonly counts = { succeeded: 0, failed: 0 };
  readonly backOff: BackOff = new BackOff();
  readonly log: Log;
  readonly ask: Desk["ask"];
  global: GlobalOptions;
  #offer: Offer;
  readonly #workers = new Map<Method, UamWorker>();
  #asking: Promise<void> | null = null;
  #closed = false;

  private constructor({ global, offer, log, ask }: LoginsOptions) {
    this.global = global;
    this.#offer = offer;
    this.log = log;
    this.ask = async (question) => await ask(question);
  }

  static async start(options: LoginsOptions): Promise<Logins> {
    const logins = new Logins(options);
    const usual = METHODS.find(({ name }) => name === USUAL_METHOD)!;
    if (options.offer.uams.includes(usual.file)) await logins.#worker(usual).ready;
    return logins;
  }

  reconfigure(global: GlobalOptions, offer: Offer): void {
    this.global = global;
    this.#offer = offer;
  }

  /** The names of the methods that a client at this address may use, and the Kerberos principal. */
  async offered(address: string): Promise<{ uams: string[]; principal: string }> {
    await this.#refresh();
    const uams = METHODS.filter((method) => !this.#objection(method, address));
    return { uams: uams.map(({ name }) => name), principal: this.#offer.principal };
  }

  /** For a connection before login; with `session`, for that session's changes of password. */
  dialogue(client: Client, session?: { user: string; version?: AfpVersion }): Dialogue {
    return new Dialogue(this, client, session?.user ?? null);
  }

  async workerFor(method: Method, address: string): Promise<UamWorker> {
    if (method.file === "uams_srp.so") await this.#refresh();
    const objection = this.#objection(method, address);
    if (objection) throw new AfpError("BadUAM", objection);
    return this.#worker(method);
  }

  close(): void {
    this.#closed = true;
    this.backOff.close();
    for (const worker of this.#workers.values()) worker.close();
  }

  #objection({ file, weak }: Method, address: string): string | null {
    if (!this.#offer.uams.includes(file)) return `${file} is not on`;
    return weak && !matchesHost(this.global["weak uam hosts"], address)
      ? 'the address is not in "weak uam hosts"'
      : null;
  }

  #worker(method: Method): UamWorker {
    if (this.#closed) throw new AfpError("ServerGoingDown");
    let worker = this.#workers.get(method);
    if (!worker?.alive) {
      this.#workers.set(method, worker = new UamWorker(method.name, method.source));
    }
    return worker;
  }

  /** Without a `uam list`, SRP comes and goes with the verifiers in the password file. */
  #refresh(): Promise<void> | void {
    if (this.global.given.includes("uam list")) return;
    const uam = "uams_srp.so";
    return this.#asking ??= new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS);
      this.ask({ kind: "offered", values: [], uam, user: "", address: "", state: "" })
        .then(({ code }) => {
          const others = this.#offer.uams.filter((file) => file !== uam);
          this.#offer = { ...this.#offer, uams: code === Result.NoErr ? [...others, uam] : others };
        }, () => {})
        .finally(() => {
          clearTimeout(timer);
          resolve();
        });
    }).finally(() => this.#asking = null);
  }
}
