import {
  CLOSED,
  closeDescriptor,
  type EventLoop,
  READABLE,
  receive,
  send,
  type Watch,
  WRITABLE,
} from "../../ipc/mod.ts";
import type { Connection } from "../connection.ts";
import type { Endpoint } from "../endpoint.ts";

/** A connection in the gate. It reads no more than it is asked to, so the rest stays in the socket. */
export class RawConnection implements Connection {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  readonly #watch: Watch;
  #socket: number;
  #wake: () => void = () => {};

  constructor(loop: EventLoop, socket: number, local: Endpoint, remote: Endpoint) {
    this.local = local;
    this.remote = remote;
    this.#socket = socket;
    this.#watch = loop.watch(socket, () => {
      this.#watch.want(0);
      this.#wake();
    });
  }

  read(into: Uint8Array): Promise<number | null> {
    return this.#transfer(READABLE, () => receive(this.#socket, into));
  }

  write(data: Uint8Array): Promise<number | null> {
    return this.#transfer(WRITABLE, () => send(this.#socket, data, data.length));
  }

  /** -1 when the connection is closed. */
  get socket(): number {
    return this.#socket;
  }

  close(): void {
    this.#watch.want(0);
    closeDescriptor(this.#socket);
    this.#socket = -1;
    this.#wake();
  }

  async #transfer(event: number, attempt: () => number): Promise<number | null> {
    while (this.#socket >= 0) {
      const count = attempt();
      if (count !== 0) return count === CLOSED ? null : count;
      this.#watch.want(event);
      await new Promise<void>((wake) => this.#wake = wake);
    }
    return null;
  }
}
