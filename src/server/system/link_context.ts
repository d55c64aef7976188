import { openLibc } from "../../host/libc.ts";
import { type Channel, type EventLoop, waitFor } from "../../ipc/mod.ts";
import { DSI_HEADER_SIZE, Writer } from "../../wire/mod.ts";

/** Replies up to this size are copied behind their header, to leave in one call. */
export const COPY_LIMIT = 64 * 1024;

const SYMBOLS = {
  sendfile: { parameters: ["i32", "i32", "buffer", "usize"], result: "i32" },
} as const;

/** What all links of a session share. */
export class LinkContext {
  readonly loop: EventLoop;
  readonly sendfile = openLibc(SYMBOLS).sendfile;
  readonly offset = new BigInt64Array(new ArrayBuffer(8));
  readonly out = new Writer(DSI_HEADER_SIZE + COPY_LIMIT);
  useSendfile = true;
  /** The monitor's socket, and then those of `#catalogs`. */
  readonly #others: number[];
  readonly #catalogs: Channel[] = [];

  constructor(loop: EventLoop, monitorSocket: number) {
    this.loop = loop;
    this.#others = [monitorSocket];
  }

  /** A message on this channel is dealt with before the client's next request. */
  heed(channel: Channel): void {
    this.#catalogs.push(channel);
    this.#others.push(channel.socket);
  }

  forget(channel: Channel): void {
    const at = this.#catalogs.indexOf(channel);
    this.#catalogs.splice(at, 1);
    this.#others.splice(at + 1, 1);
  }

  /** Blocks until a client's socket is ready. False when time is up, or the monitor has a message. */
  wait(socket: number, events: number, milliseconds: number, eager = 0): boolean {
    while (!waitFor(socket, events, milliseconds, this.#others, eager)) {
      if (!this.#catalogs.some((channel) => channel.attend())) return false;
    }
    return true;
  }
}
