import type { Entry, SearchOptions } from "ldapts";
import type { Log } from "../log/log.ts";
import { type ConnectionSettings, LdapConnection } from "./ldap_connection.ts";
import type { LdapServer } from "./ldap_settings.ts";

/** Short enough that no firewall or server has forgotten the connection by then. */
const IDLE_MILLISECONDS = 30_000;
/** A server that failed is left alone for this many times as long as it kept callers waiting. */
const REST_FACTOR = 4;

interface Member {
  server: LdapServer;
  connection?: LdapConnection;
  /** Why it last failed; unset while it works. */
  failure?: string;
  restsUntil: number;
}

/** ldapts gives a refusal's kind in the error's name, and often no text. */
function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const kind = "code" in error && typeof error.code === "number" ? `${error.name} ` : "";
  return (kind + error.message).replace(/[\s\0]+/g, " ").trim();
}

/** Runs searches on the first of several servers that answers, over one connection to each. */
export class LdapPool {
  readonly #members: Member[];
  readonly #settings: ConnectionSettings;
  readonly #log: Log;
  #searches = 0;
  #idle: ReturnType<typeof setTimeout> | undefined;

  constructor(servers: LdapServer[], settings: ConnectionSettings, log: Log) {
    this.#members = servers.map((server) => ({ server, restsUntil: 0 }));
    this.#settings = settings;
    this.#log = log;
  }

  /** Fails, with each server's reason, when none of them answers. */
  async search(base: string, options: SearchOptions): Promise<Entry[]> {
    clearTimeout(this.#idle);
    this.#searches++;
    try {
      // The server that works is kept to, so that one that is down costs nothing meanwhile.
      const inOrder = this.#members.toSorted((a, b) => Number(!!a.failure) - Number(!!b.failure));
      for (const member of inOrder) {
        const entries = await this.#ask(member, base, options);
        if (entries) return entries;
      }
      const reasons = this.#members.map(({ server, failure }) => `${server.uri}: ${failure}`);
      throw new Error(`no LDAP server could answer (${reasons.join("; ")})`);
    } finally {
      if (--this.#searches === 0) this.#idle = setTimeout(() => this.close(), IDLE_MILLISECONDS);
    }
  }

  close(): void {
    clearTimeout(this.#idle);
    for (const { connection } of this.#members) connection?.close();
  }

  async #ask(member: Member, base: string, options: SearchOptions): Promise<Entry[] | null> {
    const started = performance.now();
    if (started < member.restsUntil) return null;
    const connection = this.#connectionTo(member);
    const server = member.server.uri;
    try {
      const entries = await connection.search(base, options);
      if (member.failure) this.#log.write("note", "LDAP server answers again", { server });
      member.failure = undefined;
      return entries;
    } catch (error) {
      // Searches that shared the connection fail along with the first, which has the cause.
      if (connection.closed && member.failure) return null;
      connection.close();
      const reason = reasonOf(error), now = performance.now();
      if (reason !== member.failure) {
        this.#log.write("warn", "LDAP server failed", { server, reason });
      }
      member.failure = reason;
      member.restsUntil = now + (now - started) * REST_FACTOR;
      return null;
    }
  }

  #connectionTo(member: Member): LdapConnection {
    if (member.connection && !member.connection.closed) return member.connection;
    const { server } = member;
    const { startTls, bind } = this.#settings;
    this.#log.write("debug", "connecting to LDAP", {
      server: server.uri,
      tls: server.ldaps || startTls && !server.path,
      as: bind?.dn ?? "anonymous",
    });
    return member.connection = new LdapConnection(server, this.#settings);
  }
}
