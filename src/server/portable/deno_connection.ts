import type { Connection } from "../connection.ts";
import { type Endpoint, endpoint } from "../endpoint.ts";

/** A connection through Deno's own API. */
export class DenoConnection implements Connection {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  readonly #conn: Deno.TcpConn;

  constructor(conn: Deno.TcpConn) {
    this.#conn = conn;
    this.local = endpoint(conn.localAddr.hostname, conn.localAddr.port);
    this.remote = endpoint(conn.remoteAddr.hostname, conn.remoteAddr.port);
  }

  read(into: Uint8Array): Promise<number | null> {
    return this.#conn.read(into).catch(over);
  }

  write(data: Uint8Array): Promise<number | null> {
    return this.#conn.write(data).catch(over);
  }

  close(): void {
    try {
      this.#conn.close();
    } catch { /* It was closed already. */ }
  }
}

function over(): null {
  return null;
}
