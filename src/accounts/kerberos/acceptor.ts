import { cString, words } from "../c_memory.ts";
import { Gss } from "./gss.ts";
import { MEMORY_KEYTAB } from "./keytab.ts";

const ACCEPT_ONLY = 2;
const ANONYMOUS_FLAG = 64n;
const SESSION_KEY_SIZE = 64;
/** The verifier looks for replays itself, because MIT's cache of them is a file. */
const STORE = ["keytab", MEMORY_KEYTAB, "rcache", "none:"];

export interface Accepted {
  principal: string;
  /** What krb5.conf maps the principal to; empty text when it maps it to nobody. */
  localName: string;
  /** The token with which the server proves itself. */
  reply: Uint8Array;
  /** A new random key that only this client can unwrap. */
  sealedKey: Uint8Array;
}

/** The server's side of GSS-API, with the keys that `loadKeytab` has put into memory. */
export class Acceptor {
  readonly #gss = new Gss();
  readonly #credentials = words(1);

  constructor() {
    const gss = this.#gss, { c, minor } = gss;
    const pairs = BigUint64Array.from(STORE, (text) => gss.pin(cString(text)));
    const store = BigUint64Array.of(BigInt(STORE.length / 2), gss.pin(pairs));
    gss.check(
      c.gss_acquire_cred_from(
        minor,
        0n,
        0,
        null,
        ACCEPT_ONLY,
        store,
        this.#credentials,
        null,
        null,
      ),
    );
  }

  /** It throws what is wrong with the token. */
  accept(token: Uint8Array): Accepted {
    const gss = this.#gss, { c, minor } = gss;
    const context = words(1), name = words(1), flags = words(1), out = words(2);
    try {
      const given = [minor, context, this.#credentials[0], gss.buffer(token), null] as const;
      const status = c.gss_accept_sec_context(...given, name, null, out, flags, null, null);
      const reply = gss.take(out);
      gss.check(status);
      if (flags[0] & ANONYMOUS_FLAG) throw new Error("the ticket is anonymous");
      gss.check(c.gss_display_name(minor, name[0], out, null));
      const principal = gss.takeText(out);
      const localName = c.gss_localname(minor, name[0], null, out) ? "" : gss.takeText(out);
      const key = gss.buffer(crypto.getRandomValues(new Uint8Array(SESSION_KEY_SIZE)));
      gss.check(c.gss_wrap(minor, context[0], 1, 0, key, null, out));
      return { principal, localName, reply, sealedKey: gss.take(out) };
    } finally {
      if (name[0]) c.gss_release_name(minor, name);
      if (context[0]) c.gss_delete_sec_context(minor, context, null);
      gss.wipe();
    }
  }
}
