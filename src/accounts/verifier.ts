import { matchesHost } from "../config/hosts.ts";
import type { GlobalOptions } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { randomBytes } from "../uam/crypto/numbers.ts";
import { Result } from "../wire/mod.ts";
import type { Account } from "./account.ts";
import { type Admission, Admissions } from "./admission.ts";
import { type Challenge, randnumChallenge, randnumChange, srpChallenge } from "./challenges.ts";
import type { StartHelper } from "./helper_pool.ts";
import { Tickets } from "./kerberos/tickets.ts";
import { makeOffer, offersSrp } from "./make_offer.ts";
import { findNamed, type OwnAccount, type OwnAccounts } from "./own_accounts.ts";
import { PasswordFile } from "./password_file/password_file.ts";
import { MAX_PASSWORD_SIZE, passwordText } from "./passwords.ts";
import {
  type Answer,
  answer,
  type Offer,
  PROOFS,
  type Question,
  Refusal,
  refusalFor,
} from "./question.ts";
import { Recent } from "./recent.ts";
import { type SuppliedAccounts, suppliedAccounts } from "./supplied_accounts.ts";
import { SystemAccounts } from "./system/system_accounts.ts";
import { Vouchers } from "./vouchers.ts";

export interface VerifierOptions {
  global: GlobalOptions;
  log: Log;
  /** When they are given, there are no others: neither the password file's nor the host's. */
  supplied?: SuppliedAccounts;
  /** Without it there is no PAM and no Kerberos, as in portable mode. */
  helper?: StartHelper;
}

const WEAK = ["uams_clrtxt.so", "uams_randnum.so"];
const CHALLENGE_MS = 120_000;
const MOST_CHALLENGES = 8192;

const toHex = (bytes: Uint8Array): string => bytes.toHex();

/** Says who a proof belongs to. It trusts nothing that the gate says but the proof itself. */
export class Verifier {
  readonly #log: Log;
  readonly #supplied: OwnAccounts | null;
  readonly #system: SystemAccounts | null;
  readonly #tickets: Tickets | null;
  readonly #admissions: Admissions;
  readonly #vouchers = new Vouchers();
  readonly #challenges = new Recent<{ user: string; challenge: Challenge }>(
    CHALLENGE_MS,
    MOST_CHALLENGES,
  );
  #global: GlobalOptions;
  #own: OwnAccounts;
  #offer: Promise<Offer> | null = null;

  private constructor({ global, log, supplied, helper }: VerifierOptions) {
    this.#global = global;
    this.#log = log;
    this.#supplied = supplied ? suppliedAccounts(supplied, global["mac charset"]) : null;
    this.#own = this.#ownAccounts();
    this.#system = helper ? new SystemAccounts(global, helper) : null;
    this.#tickets = helper ? new Tickets(helper) : null;
    this.#admissions = new Admissions(this.#system);
  }

  /** It rejects for supplied accounts that are malformed. */
  static open(options: VerifierOptions): Promise<Verifier> {
    return Promise.try(() => new Verifier(options));
  }

  /** The first call after each configuration starts the helpers that it takes. */
  offer(): Promise<Offer> {
    return this.#offer ??= makeOffer({
      global: this.#global,
      own: this.#own,
      system: this.#system,
      tickets: this.#tickets,
      switchesUser: this.#admissions.switchesUser,
    });
  }

  async reconfigure(global: GlobalOptions): Promise<void> {
    this.#global = global;
    this.#own = this.#ownAccounts();
    this.#system?.reconfigure(global);
    this.#tickets?.close();
    this.#offer = null;
    await this.offer();
  }

  /** It never rejects. */
  ask(question: Question): Promise<Answer> {
    return this.#judge(question).then(answer, refusalFor);
  }

  /** The identity that a voucher stands for, once. */
  redeem(voucher: string): Account | null {
    return this.#vouchers.redeem(voucher);
  }

  /** The session of this voucher is over, or never began. */
  release(voucher: string): void {
    this.#vouchers.release(voucher);
  }

  /** afpd's own accounts, with the identity that they have in portable mode. */
  accounts(): Account[] {
    return this.#ownOrNone().map((own) => this.#admissions.unswitched(own));
  }

  async close(): Promise<void> {
    this.#vouchers.releaseAll();
    this.#tickets?.close();
    await this.#system?.close();
  }

  #ownAccounts(): OwnAccounts {
    const { "afpd passwd file": path, "mac charset": charset } = this.#global;
    return this.#supplied ?? new PasswordFile(path, charset);
  }

  #ownOrNone(): readonly OwnAccount[] {
    try {
      return this.#own.all();
    } catch {
      return [];
    }
  }

  /** Whether the host's passwords count. */
  get #usesHost(): boolean {
    return this.#system !== null && this.#supplied === null;
  }

  /** A damaged password file does not shut the host's users out. */
  #find(user: string): OwnAccount | undefined {
    try {
      return findNamed(this.#own.all(), user);
    } catch (error) {
      if (!this.#usesHost) throw error;
      this.#log.write("error", "password file", { cause: (error as Error).message });
    }
  }

  async #judge(question: Question): Promise<Partial<Answer>> {
    const { kind, user, address } = question;
    this.#refuseUnoffered(question);
    const values = question.values.map((value) => Uint8Array.fromHex(value));
    switch (kind) {
      case "offered":
        return {};
      case "guest":
        return this.#grant(await this.#admissions.guest(this.#global["guest account"]), address);
      case "password":
        return this.#grant(await this.#byPassword(user, this.#text(values[0]), address), address);
      case "srp challenge":
        return this.#pose(user, srpChallenge(user, this.#find(user), this.#own.secret()));
      case "randnum challenge":
      case "two-way challenge":
        return this.#pose(user, randnumChallenge(this.#find(user), kind === "two-way challenge"));
      case "response":
        return await this.#byResponse(question, values);
      case "ticket":
        return await this.#byTicket(question);
      case "new password":
        return await this.#change(question, values);
      case "new randnum":
        return await this.#change(question, randnumChange(this.#find(user), values));
    }
  }

  #refuseUnoffered({ kind, uam, address }: Question): void {
    const global = this.#global;
    const offered = (PROOFS[kind] as string[]).includes(uam) && global["uam list"].includes(uam) &&
      (uam !== "uams_srp.so" || offersSrp(global, this.#own)) &&
      (!WEAK.includes(uam) || matchesHost(global["weak uam hosts"], address));
    if (!offered) throw new Refusal(`${uam} is not offered`, Result.BadUAM);
    if (kind.startsWith("new ") && !global["set password"]) {
      throw new Refusal('"set password" is off', Result.CallNotSupported);
    }
  }

  #text(password: Uint8Array = new Uint8Array()): string {
    return passwordText(password.subarray(0, MAX_PASSWORD_SIZE), this.#global["mac charset"]);
  }

  #grant({ account, pamUser }: Admission, address: string): Partial<Answer> {
    const end = (): void => {
      if (pamUser === null) return;
      this.#system!.closeSession(pamUser, address).catch(({ message: cause }: Error) => {
        this.#log.write("warn", "cannot close a PAM session", { user: pamUser, cause });
      });
    };
    const voucher = this.#vouchers.issue(account, end);
    // The host knows a user by more names than the password file does.
    const barred = pamUser !== null && findNamed(this.#ownOrNone(), pamUser)?.barred;
    if (!barred) return { user: account.name, voucher };
    this.#vouchers.release(voucher);
    throw new Refusal(barred);
  }

  #admitOwn(own: OwnAccount, address: string): Promise<Admission> {
    return this.#admissions.own(own, address, this.#supplied !== null);
  }

  /** Whether the password is the account's own. It throws when the host's cannot be tried next. */
  async #isOwnPassword(own: OwnAccount | undefined, password: string): Promise<boolean> {
    if (password === "") throw new Refusal("the password is empty");
    if (await own?.matches(password)) return true;
    if (this.#usesHost && !own?.actAs) return false;
    if (!own) await this.#own.matchNobody(password);
    throw new Refusal(own ? "wrong password" : "no such user");
  }

  async #byPassword(user: string, password: string, address: string): Promise<Admission> {
    const own = this.#find(user);
    if (await this.#isOwnPassword(own, password)) return await this.#admitOwn(own!, address);
    try {
      return (await this.#admissions.hosts(user, password.normalize(), address))!;
    } catch (error) {
      // The host's password may have been set in the very form in which this one came.
      if (password !== password.normalize()) {
        return (await this.#admissions.hosts(user, password, address))!;
      }
      throw own && (error as Error).message === "no such user"
        ? new Refusal("wrong password")
        : error;
    }
  }

  #pose(user: string, challenge: Challenge): Partial<Answer> {
    const state = randomBytes(16).toHex();
    this.#challenges.set(state, { user, challenge });
    return { state, values: challenge.values.map(toHex) };
  }

  async #byResponse({ state, address }: Question, values: Uint8Array[]): Promise<Partial<Answer>> {
    const posed = this.#challenges.take(state);
    if (!posed || values.length === 0) throw new Refusal("the challenge is too old");
    const proof = posed.challenge.check(values);
    const own = this.#find(posed.user);
    if (!own) throw new Refusal("no such user");
    return {
      ...this.#grant(await this.#admitOwn(own, address), address),
      values: proof.map(toHex),
    };
  }

  async #byTicket({ values: [token = ""], address }: Question): Promise<Partial<Answer>> {
    if (!this.#tickets) throw new Refusal("Kerberos is off", Result.BadUAM);
    const { principal, user, reply, sealedKey } = await this.#tickets.accept(token, this.#global);
    try {
      const own = this.#ownOrNone().find(({ name }) => name === user);
      const admission = own
        ? await this.#admitOwn(own, address)
        : this.#usesHost && await this.#admissions.hosts(user, null, address);
      if (!admission) throw new Refusal(`there is no user ${user}`);
      return { ...this.#grant(admission, address), values: [reply, sealedKey] };
    } catch (error) {
      if (error instanceof Refusal) error.user = principal;
      throw error;
    }
  }

  /** It changes whichever password the old one is: the file's, or else the host's. */
  async #change({ kind, user, address }: Question, values: Uint8Array[]): Promise<Partial<Answer>> {
    const old = this.#text(values[0]).normalize(), wanted = this.#text(values[1]).normalize();
    const shortest = Math.max(1, this.#global["passwd minlen"]);
    if ([...wanted].length < shortest) {
      throw new Refusal(`the new password has under ${shortest} characters`, Result.PwdTooShortErr);
    }
    if (wanted === old) throw new Refusal("the new password is the old one", Result.PwdSameErr);
    const own = this.#find(user);
    if (own?.barred) throw new Refusal(own.barred);
    // A Randnum change has proved the old password by being readable at all.
    if (kind === "new randnum" || await this.#isOwnPassword(own, old)) {
      await this.#own.setPassword(own!.name, wanted);
    } else await this.#system!.changePassword(user, old, wanted, address);
    return { user };
  }
}
