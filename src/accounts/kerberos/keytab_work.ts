import { sha256 } from "@noble/hashes/sha2.js";
import type { GlobalOptions } from "../../config/mod.ts";
import type { HelperWork } from "../helper_pool.ts";
import { Refusal } from "../question.ts";
import { Acceptor } from "./acceptor.ts";
import { authenticatorOf } from "./authenticator.ts";
import { loadKeytab, type Service } from "./keytab.ts";
import type { Ticket } from "./tickets.ts";

/** The work of the helper that holds the service's keys, and nothing else. */
export class KeytabWork implements HelperWork {
  readonly #loaded: { service: Service; acceptor: Acceptor } | Error;

  constructor(global: GlobalOptions) {
    try {
      this.#loaded = { service: loadKeytab(global), acceptor: new Acceptor() };
    } catch (error) {
      this.#loaded = error as Error;
    }
  }

  /** Without a token, it gives the service's principal. */
  run({ token }: { token?: string }): Ticket | string {
    if (this.#loaded instanceof Error) throw this.#loaded;
    const { service, acceptor } = this.#loaded;
    if (token === undefined) return service.principal;
    const bytes = Uint8Array.fromHex(token);
    let digest, accepted;
    try {
      digest = sha256(authenticatorOf(bytes)).toHex();
      accepted = acceptor.accept(bytes);
    } catch (error) {
      throw new Refusal(digest ? (error as Error).message : "it is not a Kerberos 5 ticket");
    }
    const { principal, localName, reply, sealedKey } = accepted;
    // The service's own realm is not foreign, even where krb5.conf has another default, or none.
    const [, name, realm] = principal.match(/^([^/@\\]+)@(.+)$/) ?? [];
    const atHome = realm === service.realm && realm !== service.defaultRealm;
    const user = localName || (atHome ? name : "");
    return { principal, user, digest, reply: reply.toHex(), sealedKey: sealedKey.toHex() };
  }
}
