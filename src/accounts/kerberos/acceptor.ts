/** The server's side of GSS-API, through MIT's libgssapi_krb5. */
import { addressOf, bytesAt, cString, words } from "../c_memory.ts";
import { Refusal } from "../question.ts";
import { MEMORY_KEYTAB } from "./keytab.ts";

const B = "buffer";
const RELEASE = { parameters: [B, B], result: "u32" } as const;

const SYMBOLS = {
  gss_acquire_cred_from: { parameters: [B, "u64", "u32", B, "i32", B, B, B, B], result: "u32" },
  gss_accept_sec_context: { parameters: [B, B, "u64", B, B, B, B, B, B, B, B], result: "u32" },
  gss_display_name: { parameters: [B, "u64", B, B], result: "u32" },
  gss_localname: { parameters: [B, "u64", B, B], result: "u32" },
  gss_wrap: { parameters: [B, "u64", "i32", "u32", B, B, B], result: "u32" },
  gss_display_status: { parameters: [B, "u32", "i32", B, B, B], result: "u32" },
  gss_delete_sec_context: { parameters: [B, B, B], result: "u32" },
  gss_release_name: RELEASE,
  gss_release_buffer: RELEASE,
} as const;

const ACCEPT_ONLY = 2;
const ANONYMOUS_FLAG = 64n;
const MAJOR_CODE = 1, MINOR_CODE = 2;
const SESSION_KEY_SIZE = 64;

type Words = BigUint64Array<ArrayBuffer>;

export interface Accepted {
  principal: string;
  /** What krb5.conf maps the principal to; empty text when it maps it to nobody. */
  localName: string;
  /** The token with which the server proves itself. */
  reply: Uint8Array;
  /** A new random key that only this client can unwrap. */
  sealedKey: Uint8Array;
}

export class Acceptor {
  readonly #gss = Deno.dlopen("libgssapi_krb5.so.2", SYMBOLS).symbols;
  readonly #minor = words(1);
  /** Memory that C structures point to, held until the call is over. */
  readonly #held: Uint8Array[] = [];
  readonly #credentials: bigint;

  /** The verifier looks for replays itself, because MIT's cache is a file. */
  constructor() {
    const store = this.#struct(
      2n,
      this.#pin(this.#struct(
        ...["keytab", MEMORY_KEYTAB, "rcache", "none:"].map((text) => this.#pin(cString(text))),
      )),
    );
    const out = words(1);
    this.#check(
      this.#gss.gss_acquire_cred_from(
        this.#minor,
        0n,
        0,
        null,
        ACCEPT_ONLY,
        store,
        out,
        null,
        null,
      ),
    );
    this.#credentials = out[0];
  }

  /** It throws a `Refusal` that says what is wrong with the token. */
  accept(token: Uint8Array): Accepted {
    const gss = this.#gss, minor = this.#minor;
    const context = words(1), name = words(1), flags = words(1), buffer = words(2);
    try {
      const status = gss.gss_accept_sec_context(
        minor,
        context,
        this.#credentials,
        this.#buffer(token),
        null,
        name,
        null,
        buffer,
        flags,
        null,
        null,
      );
      const reply = this.#take(buffer);
      this.#check(status);
      if (flags[0] & ANONYMOUS_FLAG) throw new Refusal("the ticket is anonymous");
      this.#check(gss.gss_display_name(minor, name[0], buffer, null));
      const principal = this.#text(buffer);
      const localName = gss.gss_localname(minor, name[0], null, buffer) ? "" : this.#text(buffer);
      const key = this.#buffer(crypto.getRandomValues(new Uint8Array(SESSION_KEY_SIZE)));
      this.#check(gss.gss_wrap(minor, context[0], 1, 0, key, null, buffer));
      return { principal, localName, reply, sealedKey: this.#take(buffer) };
    } finally {
      if (name[0]) gss.gss_release_name(minor, name);
      if (context[0]) gss.gss_delete_sec_context(minor, context, null);
      for (const memory of this.#held.splice(0)) memory.fill(0);
    }
  }

  #pin(memory: ArrayBufferView): bigint {
    const copy = new Uint8Array(new ArrayBuffer(memory.byteLength + 1));
    copy.set(new Uint8Array(memory.buffer, memory.byteOffset, memory.byteLength));
    this.#held.push(copy);
    return addressOf(copy);
  }

  #struct(...fields: bigint[]): Words {
    const struct = words(fields.length);
    struct.set(fields);
    return struct;
  }

  /** A `gss_buffer_desc`: the length, then the address. */
  #buffer(bytes: Uint8Array): Words {
    return this.#struct(BigInt(bytes.length), this.#pin(bytes));
  }

  /** Copies a buffer of the library's, and frees it. */
  #take(buffer: Words): Uint8Array {
    const bytes = bytesAt(buffer[1], Number(buffer[0])).slice();
    this.#gss.gss_release_buffer(words(1), buffer);
    return bytes;
  }

  #text(buffer: Words): string {
    return new TextDecoder().decode(this.#take(buffer));
  }

  #check(status: number): void {
    if (status === 0) return;
    const minor = Number(BigInt.asUintN(32, this.#minor[0])), buffer = words(2);
    const [code, kind] = minor === 0 ? [status, MAJOR_CODE] : [minor, MINOR_CODE];
    this.#gss.gss_display_status(words(1), code, kind, null, words(1), buffer);
    throw new Refusal(`Kerberos: ${this.#text(buffer).replaceAll("\0", "")}`);
  }
}
