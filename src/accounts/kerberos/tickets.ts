import type { GlobalOptions } from "../../config/mod.ts";
import { hex, record, type Shape, text } from "../../ipc/shape.ts";
import { HelperPool, type StartHelper } from "../helper_pool.ts";
import { statIfThere } from "../password_file/files.ts";
import { MAX_USER_LENGTH, Refusal } from "../question.ts";
import { Recent } from "../recent.ts";
import { keytabPath } from "./keytab_path.ts";

/** What a good ticket says. Bytes are in hexadecimal. */
export interface Ticket {
  principal: string;
  /** The local name; empty text for a principal that has none. */
  user: string;
  /** The same for each replay of one token. */
  digest: string;
  reply: string;
  sealedKey: string;
}

const isTicket: Shape<Ticket> = record({
  principal: text(1024),
  user: text(MAX_USER_LENGTH),
  digest: hex(32),
  reply: hex(0xffff),
  sealedKey: hex(4096),
});

/** Far beyond the five minutes of clock skew after which Kerberos refuses a token by itself. */
const REPLAYS_KEPT_MS = 2 * 3_600_000;
const MOST_REPLAYS_KEPT = 200_000;

/** Kerberos, seen from the verifier. Tickets pass through it unread, to an unprivileged helper. */
export class Tickets {
  readonly #start: StartHelper;
  readonly #seen = new Recent<true>(REPLAYS_KEPT_MS, MOST_REPLAYS_KEPT);
  #pool: HelperPool | null = null;
  #stamp = "";

  constructor(start: StartHelper) {
    this.#start = start;
  }

  /** Reads the keytab anew, and gives the service's principal. It throws when there is none. */
  async principal(global: GlobalOptions): Promise<string> {
    this.close();
    if (!statIfThere(keytabPath(global))) throw new Error("there is no such file");
    try {
      return await this.#helpers(global).ask({}, text(255));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** It throws a `Refusal` unless the ticket is good, new, and that of a local name. */
  async accept(token: string, global: GlobalOptions): Promise<Ticket> {
    const ticket = await this.#helpers(global).ask({ token }, isTicket);
    const replayed = this.#seen.get(ticket.digest);
    this.#seen.set(ticket.digest, true);
    if (!replayed && ticket.user !== "") return ticket;
    const refusal = new Refusal(
      replayed ? "the ticket is replayed" : "krb5.conf maps the principal to no local user",
    );
    refusal.user = ticket.principal;
    throw refusal;
  }

  close(): void {
    this.#pool?.retire();
    this.#pool = null;
  }

  /** A domain member's keys change every few weeks, and a helper has only those it started with. */
  #helpers(global: GlobalOptions): HelperPool {
    const info = statIfThere(keytabPath(global));
    const stamp = `${info?.ino} ${info?.size} ${info?.mtime?.getTime()}`;
    if (stamp !== this.#stamp) this.close();
    this.#stamp = stamp;
    return this.#pool ??= new HelperPool(() => this.#start("keytab"), 1);
  }
}
