import { connect as connectTcp, isIP, type Socket } from "node:net";
import { connect as connectTls, type ConnectionOptions } from "node:tls";
import { Client, type Entry, type SearchOptions } from "ldapts";
import { granted } from "../host/granted.ts";
import type { LdapServer } from "./ldap_settings.ts";
import { within } from "./within.ts";

/** How to connect and bind, whichever the server. */
export interface ConnectionSettings {
  startTls: boolean;
  certificates: string[] | undefined;
  /** Null for an anonymous connection. */
  bind: { dn: string; password: string } | null;
  timeoutSeconds: number;
}

function requireGrant({ host, port, path }: LdapServer): void {
  const address = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  const needs: Deno.PermissionDescriptor[] = path
    ? [{ name: "read", path }, { name: "write", path }]
    : [{ name: "net", host: address }];
  for (const need of needs) {
    if (!granted(need)) {
      throw new Error(`it needs --allow-${need.name}=${path ?? address}`);
    }
  }
}

/**
 * One connection, good for as long as its socket. Left alone, ldapts would answer a lost socket
 * with a new one that has neither StartTLS nor the bind, so it is given exactly one.
 */
export class LdapConnection {
  readonly server: LdapServer;
  /** Settles once the connection is secured and bound. */
  readonly ready: Promise<void>;
  readonly #client: Client;
  readonly #timeoutSeconds: number;
  readonly #sockets: Socket[] = [];
  #closed = false;

  constructor(server: LdapServer, settings: ConnectionSettings) {
    const { host, port, path, ldaps } = server;
    const tls: ConnectionOptions = {
      host,
      servername: isIP(host) ? undefined : host,
      ca: settings.certificates,
      rejectUnauthorized: true,
    };
    this.server = server;
    this.#timeoutSeconds = settings.timeoutSeconds;
    this.#client = new Client({
      url: ldaps ? "ldaps://" : "ldap://",
      createConnection: () => this.#dial(() => path ? connectTcp(path) : connectTcp(port, host)),
      createSecureConnection: () =>
        ldaps
          ? this.#dial(() => connectTls({ ...tls, port }))
          : this.#keep(connectTls({ ...tls, socket: this.#sockets[0] })),
    });
    this.ready = within(settings.timeoutSeconds, "the server", this.#open(settings));
  }

  get closed(): boolean {
    return this.#closed;
  }

  async search(base: string, options: SearchOptions): Promise<Entry[]> {
    await this.ready;
    const search = this.#client.search(base, options);
    return (await within(this.#timeoutSeconds, "the server", search)).searchEntries;
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#sockets) socket.destroy();
  }

  async #open({ startTls, bind }: ConnectionSettings): Promise<void> {
    requireGrant(this.server);
    if (startTls && !this.server.ldaps && !this.server.path) await this.#client.startTLS();
    await this.#client.bind(bind?.dn ?? "", bind?.password ?? "");
  }

  #dial<S extends Socket>(connect: () => S): S {
    if (this.#closed || this.#sockets.length > 0) throw new Error("the connection was lost");
    return this.#keep(connect());
  }

  #keep<S extends Socket>(socket: S): S {
    this.#sockets.push(socket);
    socket.once("close", () => this.close());
    return socket;
  }
}
