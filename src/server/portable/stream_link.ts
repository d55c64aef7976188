import { setImmediate } from "node:timers";
import type { FileRange } from "../../afp/reply.ts";
import { DSI_HEADER_SIZE, type DsiHeader, writeDsiHeader, Writer } from "../../wire/mod.ts";
import type { Connection } from "../connection.ts";
import { readFrameHeader } from "../dsi/frame.ts";
import type { Link, Receiver } from "../dsi/link.ts";

/** Each link's own buffer, which holds all but large writes. */
const OWN_SIZE = 16 * 1024;
/** How much of a file is read and sent at a time. */
const CHUNK_SIZE = 256 * 1024;
const MAX_SPARE_BUFFERS = 8;
/** How long one busy client may keep the others waiting. */
const SLICE_MS = 5;

/** Large buffers are borrowed for one frame, so that an idle session holds none. */
const spares: Writer[] = [];

function borrow(): Writer {
  return spares.pop()?.truncate() ?? new Writer(OWN_SIZE);
}

function giveBack(buffer: Writer): void {
  if (spares.length < MAX_SPARE_BUFFERS) spares.push(buffer);
}

/** A session's connection in portable mode. */
export class StreamLink implements Link {
  active = false;
  readonly #connection: Connection;
  readonly #limit: number;
  #receiver: Receiver | null = null;
  #open = true;

  constructor(connection: Connection, limit: number) {
    this.#connection = connection;
    this.#limit = limit;
  }

  serve(receiver: Receiver): void {
    const first = this.#receiver === null;
    this.#receiver = receiver;
    if (!first) return;
    this.#serveFrames().then(
      () => this.#lose("the client closed the connection"),
      (error: Error) => this.#lose(`malformed frame: ${error.message}`),
    );
  }

  async send(header: DsiHeader, data: Uint8Array, range: FileRange | null): Promise<void> {
    const out = writeDsiHeader(borrow(), header).bytes(data);
    let done = 0;
    while (this.#open) {
      if (range && done < range.length) {
        const chunk = out.reserve(Math.min(range.length - done, CHUNK_SIZE));
        if (!fillFrom(range, done, chunk)) {
          // The header promises these bytes, and zeros in their place would pass for data.
          this.#lose("a file shrank or failed while it was being sent");
          break;
        }
        done += chunk.length;
      }
      for (let rest = out.view(); rest.length > 0 && this.#open;) {
        const count = await this.#connection.write(rest);
        if (count === null) this.#lose("the connection broke");
        else rest = rest.subarray(count);
        if (range || rest.length > 0) this.active = true;
      }
      if (!range || done === range.length) break;
      out.truncate();
    }
    giveBack(out);
  }

  close(): void {
    this.#open = false;
    this.#connection.close();
  }

  #lose(why: string): void {
    if (!this.#open) return;
    this.close();
    this.#receiver?.lost(this, why);
  }

  async #serveFrames(): Promise<void> {
    const buffer = new Uint8Array(OWN_SIZE);
    let start = 0;
    let end = 0;
    let rested = Date.now();
    while (this.#open) {
      const held = buffer.subarray(start, end);
      const header = held.length < DSI_HEADER_SIZE ? null : readFrameHeader(held, this.#limit);
      const size = DSI_HEADER_SIZE + (header?.length ?? 0);
      if (header && size <= held.length) {
        start += size;
        await this.#receiver!.receive(this, header, held.subarray(DSI_HEADER_SIZE, size));
      } else if (header && size > OWN_SIZE) {
        start = end = 0;
        if (!await this.#serveLarge(header, held.subarray(DSI_HEADER_SIZE))) return;
      } else {
        buffer.copyWithin(0, start, end);
        const count = await this.#connection.read(buffer.subarray(held.length));
        if (count === null) return;
        this.active = true;
        [start, end] = [0, held.length + count];
      }
      // Reads and writes that are ready at once never return to the event loop by themselves.
      if (Math.abs(Date.now() - rested) > SLICE_MS) {
        await new Promise((next) => setImmediate(next));
        rested = Date.now();
      }
    }
  }

  async #serveLarge(header: DsiHeader, begun: Uint8Array): Promise<boolean> {
    const large = borrow().bytes(begun);
    try {
      for (let rest = large.reserve(header.length - begun.length); rest.length > 0;) {
        const count = await this.#connection.read(rest);
        if (count === null) return false;
        this.active = true;
        rest = rest.subarray(count);
      }
      await this.#receiver!.receive(this, header, large.view());
      return true;
    } finally {
      giveBack(large);
    }
  }
}

function fillFrom(range: FileRange, done: number, chunk: Uint8Array): boolean {
  try {
    return range.file.read(chunk, range.offset + done) === chunk.length;
  } catch {
    return false;
  }
}
