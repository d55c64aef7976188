/** Linux-PAM. Modules expect a process to themselves, so this runs one transaction at a time. */
import { openLibc } from "../../host/libc.ts";
import { Result } from "../../wire/afp_error.ts";
import { cString, textAt, WORD, words, wordsAt } from "../c_memory.ts";
import { Refusal } from "../question.ts";
import type { Checker, Transaction } from "./checker.ts";
import { linesOf } from "./users.ts";

const STAGE = { parameters: ["u64", "i32"], result: "i32" } as const;

const SYMBOLS = {
  pam_start: { parameters: ["buffer", "buffer", "buffer", "buffer"], result: "i32" },
  pam_end: STAGE,
  pam_authenticate: STAGE,
  pam_acct_mgmt: STAGE,
  pam_open_session: STAGE,
  pam_close_session: STAGE,
  pam_chauthtok: STAGE,
  pam_strerror: { parameters: ["u64", "i32"], result: "u64" },
  pam_get_item: { parameters: ["u64", "i32", "buffer"], result: "i32" },
  pam_set_item: { parameters: ["u64", "i32", "buffer"], result: "i32" },
  setFunction: { name: "pam_set_item", parameters: ["u64", "i32", "function"], result: "i32" },
} as const;

const Item = { User: 2, Tty: 3, RemoteHost: 4, FailDelay: 10 } as const;
const Status = { Success: 0, NewTokenRequired: 12, ConversationError: 19 } as const;
const Style = { Hidden: 1, Shown: 2, LastText: 4 } as const;
const NO_EMPTY_PASSWORD = 1;
const SERVICES = ["afpd", "netatalk"];
const FOLDERS = ["/etc/pam.d", "/usr/lib/pam.d", "/usr/etc/pam.d"];
/** Modules word their prompts as they like, in English unless a program sets its locale. */
const ASKS_FOR_NEW = /\bnew\b|again|retype|re-?enter|repeat|verify/i;

const libc = openLibc({
  calloc: { parameters: ["usize", "usize"], result: "u64" },
  strdup: { parameters: ["buffer"], result: "u64" },
  setresuid: { parameters: ["u32", "u32", "u32"], result: "i32" },
});

export function rulesOf(service: string): string[] | undefined {
  for (const folder of FOLDERS) {
    const rules = linesOf(`${folder}/${service}`);
    if (rules) return rules;
  }
}

/** The service to use, and where its rules come from. Null when PAM would refuse everybody. */
export function chooseService(): { name: string; description: string } | null {
  const name = SERVICES.find(rulesOf);
  if (name) return { name, description: `PAM, service ${name}` };
  if (!rulesOf("other")?.some((rule) => !/pam_(deny|warn)\b/.test(rule))) return null;
  return {
    name: SERVICES[1],
    description: 'PAM, by its rules for "other": there is no service afpd',
  };
}

export class Pam implements Checker {
  readonly #pam = Deno.dlopen("libpam.so.0", SYMBOLS).symbols;
  readonly #conversation = words(2);
  /** The gate holds refusals back, which ties up no process. */
  readonly #noDelay = new Deno.UnsafeCallback({ parameters: [], result: "void" }, () => {});
  readonly #converse = new Deno.UnsafeCallback(
    { parameters: ["i32", "u64", "u64", "u64"], result: "i32" },
    (count, messages, result) => this.#answer(count, messages, result),
  );
  #respond: (style: number, prompt: string) => string | null = () => null;

  constructor() {
    this.#conversation[0] = Deno.UnsafePointer.value(this.#converse.pointer);
    // One handle stays open, so that the modules are not loaded anew for each login.
    if (this.usable) this.#start("", "");
  }

  get usable(): boolean {
    return chooseService() !== null;
  }

  get description(): string {
    return chooseService()?.description ?? "";
  }

  begin(user: string, address: string): Transaction {
    const pam = this.#pam, handle = this.#start(user, address);
    const check = (stage: string, status: number): void => this.#check(handle, stage, status);
    return {
      authenticate: (password) => {
        this.#respond = (style) => style === Style.Hidden ? password : user;
        check("auth", pam.pam_authenticate(handle, NO_EMPTY_PASSWORD));
        const name = words(1);
        check("auth", pam.pam_get_item(handle, Item.User, name));
        return textAt(name[0]);
      },
      checkAccount() {
        const status = pam.pam_acct_mgmt(handle, 0);
        if (status !== Status.NewTokenRequired) check("account", status);
        return { passwordExpired: status === Status.NewTokenRequired };
      },
      openSession: () => check("session", pam.pam_open_session(handle, 0)),
      closeSession: () => check("session", pam.pam_close_session(handle, 0)),
      [Symbol.dispose]: () => this.#end(handle),
    };
  }

  /** It leaves the user's as the real uid, as in passwd(1): modules waive their rules for root. */
  changePassword(
    { name, uid }: { name: string; uid: number },
    address: string,
    old: string,
    wanted: string,
  ): void {
    if (Deno.uid() === 0 && libc.setresuid(uid, 0, 0) !== 0) throw new Error("setresuid failed");
    const handle = this.#start(name, address);
    try {
      this.#respond = (style, prompt) =>
        style === Style.Shown ? name : ASKS_FOR_NEW.test(prompt) ? wanted : old;
      this.#check(handle, "password", this.#pam.pam_chauthtok(handle, 0), Result.PwdPolicyErr);
    } finally {
      this.#end(handle);
    }
  }

  #start(user: string, address: string): bigint {
    const pam = this.#pam, result = words(1);
    const service = cString(chooseService()?.name ?? SERVICES[0]);
    const status = pam.pam_start(service, cString(user), this.#conversation, result);
    this.#check(0n, "start", status, Result.MiscErr);
    const [handle] = result;
    pam.pam_set_item(handle, Item.Tty, cString("afpd"));
    pam.pam_set_item(handle, Item.RemoteHost, cString(address));
    pam.setFunction(handle, Item.FailDelay, this.#noDelay.pointer);
    return handle;
  }

  #end(handle: bigint): void {
    this.#respond = () => null;
    this.#pam.pam_end(handle, Status.Success);
  }

  #check(handle: bigint, stage: string, status: number, code: number = Result.UserNotAuth): void {
    if (status === Status.Success) return;
    throw new Refusal(`PAM ${stage}: ${textAt(this.#pam.pam_strerror(handle, status))}`, code);
  }

  /** A message is a style and a text; a response is a text and a zero. PAM frees the responses. */
  #answer(count: number, messages: bigint, result: bigint): number {
    const answers = Array.from(wordsAt(messages, Math.max(count, 0)), (message) => {
      const [word, prompt] = wordsAt(message, 2);
      const style = Number(BigInt.asIntN(32, word));
      if (style <= Style.Shown) return this.#respond(style, textAt(prompt));
      return style <= Style.LastText ? undefined : null;
    });
    if (count <= 0 || answers.includes(null)) return Status.ConversationError;
    const responses = libc.calloc(BigInt(count), BigInt(2 * WORD));
    answers.forEach((answer, index) => {
      if (answer) wordsAt(responses, 2 * count)[2 * index] = libc.strdup(cString(answer));
    });
    wordsAt(result, 1)[0] = responses;
    return Status.Success;
  }
}
