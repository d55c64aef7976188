import { AfpError, CommandCode, Reader, Result, Writer } from "../../wire/mod.ts";
import type { Answer } from "../dsi_connection.ts";
import { macBytes, utf8Bytes } from "../text.ts";

/** Sends one AFP request and gives its reply, whatever the result code. */
export type Request = (bytes: Uint8Array) => Promise<Answer>;

/** The client's side of a GSS-API context. */
export interface Initiator {
  /** The token that holds the ticket. */
  token: Uint8Array;
  /** Checks the server's token, and throws unless it proves the server. */
  finish(reply: Uint8Array): void | Promise<void>;
  unwrap(sealed: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

export interface LoginOptions {
  user: string;
  /** Text goes out as UTF-8, or for the methods of classic Macs in MacRoman. */
  password: string | Uint8Array;
  uam: string;
  /** As FPLogin names it, such as `AFP3.4`. */
  version: string;
  /** Whether to use FPLoginExt. The default is to, from AFP 3.0 on. */
  extended?: boolean;
  /** For Kerberos: the server's principal as its status gives it, or a context begun elsewhere. */
  kerberos?: string | Initiator;
  /** Told the name of each step as it begins. */
  onStep?(step: string): void;
}

const UTF8_NAME = 3;

/** The requests of one exchange. A method supplies their data. */
export class Conversation {
  readonly options: LoginOptions;
  readonly #request: Request;
  readonly #changes: boolean;
  #sent = 0;

  constructor(request: Request, options: LoginOptions, changes: boolean) {
    this.#request = request;
    this.options = options;
    this.#changes = changes;
  }

  step(name: string): void {
    this.options.onStep?.(name);
  }

  /** Sends a request that the server must answer with AuthContinue. */
  send(step: string, data = new Writer()): Promise<Reader> {
    return this.#call(step, data, Result.AuthContinue);
  }

  /** Sends the last request. */
  finish(step: string, data = new Writer()): Promise<Reader> {
    return this.#call(step, data, Result.NoErr);
  }

  async #call(step: string, data: Writer, expected: number): Promise<Reader> {
    this.step(step);
    const reply = await this.#request(this.#head().bytes(data.view()).finish());
    if (reply.code === expected) return new Reader(reply.data.slice());
    if (reply.code !== Result.NoErr) throw new AfpError(reply.code);
    throw new Error("the server ended the exchange before it was complete");
  }

  #head(): Writer {
    const { user, uam, version } = this.options;
    const modern = /^AFP(X|3)/.test(version);
    const head = new Writer();
    if (this.#changes) {
      head.u8(CommandCode.FPChangePassword).u8(0).pstr(macBytes(uam)).even();
      return head.pstr(macBytes(modern ? "" : user)).even();
    }
    if (this.#sent++ > 0) return head.u8(CommandCode.FPLoginCont).u8(0);
    if (!(this.options.extended ?? modern)) {
      head.u8(CommandCode.FPLogin).pstr(macBytes(version)).pstr(macBytes(uam));
      return uam === "No User Authent" ? head : head.pstr(macBytes(user)).even();
    }
    return head.u8(CommandCode.FPLoginExt).u8(0).u16(0).pstr(macBytes(version)).pstr(macBytes(uam))
      .u8(UTF8_NAME).str16(utf8Bytes(user)).u8(UTF8_NAME).u16(0).even();
  }
}

/** A password in a field of fixed size. */
export function passwordField(password: string | Uint8Array, size: number): Uint8Array {
  const classic = size === 8;
  const bytes = typeof password === "string" && !classic
    ? new TextEncoder().encode(password)
    : macBytes(password);
  if (bytes.length > size) {
    throw new RangeError(`this method takes passwords of up to ${size} bytes`);
  }
  return new Writer().bytes(bytes).zeros(size - bytes.length).view();
}

/** For a reply with which the server failed to prove itself. */
export function unproved(): Error {
  return new Error("the server's proof is wrong: it does not hold the key");
}
