import type { Account } from "../accounts/account.ts";
import type { Log } from "../log/log.ts";
import type { AfpVersion } from "../wire/mod.ts";
import type { Presence } from "./dsi/liveness.ts";
import type { IssuedToken } from "./dsi/overseer.ts";
import { type ClientIdentity, TOKEN_SIZE } from "./dsi/session_commands.ts";
import type { Endpoint } from "./endpoint.ts";

/** Requests answered, and their bytes each way. */
export interface Traffic {
  requests: number;
  received: number;
  sent: number;
}

/** How the server acts on one session, wherever that runs. */
export interface Member {
  readonly pid: number;
  /** The counts as last known. */
  readonly traffic: Traffic;
  /** Shows the user a message; with `minutes`, also that the session ends after that long. */
  tell(text: string, minutes: number | null): void;
  /** Its volumes, open forks and locks. */
  describe(): Promise<unknown>;
  /** Applies the configuration now in force. */
  reloaded(): void;
  /** Resolves once its forks are closed and its locks are free. */
  end(why: string): Promise<void>;
}

/** Who logged in, and over which connection. */
export interface Arrival {
  account: Account;
  version: AfpVersion;
  local: Endpoint;
  remote: Endpoint;
}

/** A session's place in the table. */
export interface Seat<M extends Member = Member> extends Arrival {
  readonly id: number;
  /** Unix milliseconds. */
  readonly since: number;
  member: M;
  presence: Presence;
  /** Let in beyond `max connections`, only to find the session that it replaces. */
  overLimit: boolean;
  token: string | null;
  client: ClientIdentity | null;
}

function sameUser(a: Account, b: Account): boolean {
  return a.name === b.name && a.uid === b.uid && a.guest === b.guest;
}

/** Every session of the server: the limit on their number, and the tokens that lead back to them. */
export class SessionTable<M extends Member = Member> {
  readonly counts = { logins: 0, refusals: 0, reconnects: 0 };
  readonly #seats = new Set<Seat<M>>();
  readonly #limit: () => number;
  readonly #log: Log;
  /** The traffic of the sessions that have ended. */
  readonly #past: Traffic = { requests: 0, received: 0, sent: 0 };

  constructor(limit: () => number, log: Log) {
    this.#limit = limit;
    this.#log = log;
  }

  get seats(): Seat<M>[] {
    return [...this.#seats];
  }

  /** The traffic of all sessions since the start. */
  get traffic(): Traffic {
    const total = { ...this.#past };
    for (const seat of this.#seats) addTraffic(total, seat.member.traffic);
    return total;
  }

  /**
   * Seats a new session, or returns null when the server is full. A user gets one seat beyond the limit
   * for each session that waits for them, since that session would otherwise shut its own client out.
   */
  add(arrival: Arrival, make: (seat: Seat<M>) => M): Seat<M> | null {
    const overLimit = this.#full();
    if (overLimit) {
      const own = this.seats.filter((seat) => sameUser(seat.account, arrival.account));
      const waiting = own.filter((seat) => seat.token && seat.presence !== "active");
      if (waiting.length <= own.filter((seat) => seat.overLimit).length) {
        this.counts.refusals++;
        this.#log.write("warn", "login refused: max connections is reached", {
          user: arrival.account.name,
          address: arrival.remote.address,
        });
        return null;
      }
    }
    const id = ++this.counts.logins;
    const fresh = { id, since: Date.now(), presence: "active", token: null, client: null };
    const seat = { ...arrival, ...fresh, overLimit } as Seat<M>;
    seat.member = make(seat);
    this.#seats.add(seat);
    return seat;
  }

  remove(seat: Seat<M>, why: string): void {
    if (!this.#seats.delete(seat)) return;
    addTraffic(this.#past, seat.member.traffic);
    this.#log.write("note", "session ended", { ...seatFields(seat), why });
  }

  async issueToken(seat: Seat<M>, client: ClientIdentity | null): Promise<IssuedToken> {
    if (client) {
      seat.client = client;
      const left = this.seats.filter((other) =>
        other.client?.id === client.id && other.client.bootTime !== client.bootTime &&
        sameUser(other.account, seat.account)
      );
      await Promise.all(left.map((other) => other.member.end("its client has restarted")));
    }
    seat.overLimit &&= this.#full();
    seat.token ??= crypto.getRandomValues(new Uint8Array(TOKEN_SIZE)).toHex();
    return { token: seat.token, overLimit: seat.overLimit };
  }

  /** The session that a token leads to, if it is the same user's. */
  find(token: string, asker: Seat<M>): Seat<M> | null {
    const found = this.seats.find((seat) =>
      seat !== asker && sameUser(seat.account, asker.account) && seat.presence !== "logged out" &&
      seat.token !== null && equalTokens(seat.token, token)
    );
    if (!found) this.#log.write("note", "reconnect refused: no such session", seatFields(asker));
    return found ?? null;
  }

  /** Records that a session now serves the connection over which `asker` logged in. */
  moved(seat: Seat<M>, asker: Seat<M>): void {
    this.counts.reconnects++;
    seat.local = asker.local;
    seat.remote = asker.remote;
    this.#log.write("note", "session resumed", seatFields(seat));
  }

  #full(): boolean {
    const counted = this.seats.filter((seat) => !seat.overLimit && seat.presence !== "logged out");
    return counted.length >= this.#limit();
  }
}

/** What each log line about a session says of it. */
export function seatFields(seat: Seat): { session: number; user: string; address: string } {
  return { session: seat.id, user: seat.account.name, address: seat.remote.address };
}

function equalTokens(a: string, b: string): boolean {
  let difference = a.length ^ b.length;
  for (let i = 0; i < a.length; i++) difference |= a.charCodeAt(i) ^ b.charCodeAt(i);
  return difference === 0;
}

function addTraffic(total: Traffic, more: Traffic): void {
  total.requests += more.requests;
  total.received += more.received;
  total.sent += more.sent;
}
