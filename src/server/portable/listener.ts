import { causeOf } from "../cause.ts";
import type { Log } from "../../log/log.ts";
import { type Endpoint, formatEndpoint } from "../endpoint.ts";
import { granted } from "../../host/granted.ts";
import type { Bound } from "../listen.ts";
import { pause } from "../waiting.ts";
import { DenoConnection } from "./deno_connection.ts";

const BACKLOG = 4096;
const RETRY_MS = 100;

/** A listening socket through Deno's own API. */
export class Listener implements Bound {
  readonly at: Endpoint;
  readonly #listener: Deno.TcpListener;
  #open = true;

  constructor({ address, port }: Endpoint) {
    const host = formatEndpoint({ address, port });
    if (!granted({ name: "net", host })) throw new Error(`it needs --allow-net=${host}`);
    this.#listener = Deno.listen({ hostname: address, port, tcpBacklog: BACKLOG });
    this.at = { address, port: this.#listener.addr.port };
  }

  /** Hands on each connection until the listener is closed. */
  async accept(welcome: (connection: DenoConnection) => void, log: Log): Promise<void> {
    while (this.#open) {
      try {
        const conn = await this.#listener.accept();
        conn.setNoDelay(true);
        welcome(new DenoConnection(conn));
      } catch (error) {
        if (!this.#open) return;
        log.write("warn", "cannot accept a connection", { cause: causeOf(error) });
        await pause(RETRY_MS);
      }
    }
  }

  close(): void {
    if (this.#open) this.#listener.close();
    this.#open = false;
  }
}
