import type { FileRange } from "../../afp/reply.ts";
import { errno } from "../../host/libc.ts";
import {
  CLOSED,
  closeDescriptor,
  EAGAIN,
  EINTR,
  READABLE,
  receive,
  send,
  type Watch,
  WRITABLE,
} from "../../ipc/mod.ts";
import { DSI_HEADER_SIZE, type DsiHeader, writeDsiHeader } from "../../wire/mod.ts";
import { readFrameHeader } from "../dsi/frame.ts";
import type { Link, Receiver } from "../dsi/link.ts";
import { COPY_LIMIT, type LinkContext } from "./link_context.ts";

/** How long the thread waits on the socket itself before it leaves that to the event loop. */
const LINGER_MS = 20;
/** How long a busy client may keep timers and promises from running. */
const SLICE_MS = 100;
/** The most that is read beyond the frame in hand, and so the most that is ever moved. */
const READ_AHEAD = 64 * 1024;
/** A client whose last request came this soon after a small reply is waited for without sleeping. */
const EAGER_MS = 0.12;

/** What is left to send of a frame. */
interface Remainder {
  parts: Uint8Array[];
  range: FileRange | null;
}

/**
 * A session's connection in system mode. While requests follow each other closely it blocks on the
 * socket, and answers each with no promise and no change of threads.
 */
export class SocketLink implements Link {
  active = false;
  readonly #context: LinkContext;
  readonly #limit: number;
  readonly #watch: Watch;
  /** Its pages cost nothing until a large frame touches them. */
  readonly #buffer: Uint8Array;
  #socket: number;
  #receiver: Receiver | null = null;
  #start = 0;
  #end = 0;
  /** Whether frames are being served, or a receiver's promise is being waited for. */
  #busy = false;
  /** Whether small requests and replies follow each other at once. */
  #brisk = false;
  #onWritable: (() => void) | null = null;

  /** `unread` is what an earlier owner of the socket had read from it and not used. */
  constructor(context: LinkContext, socket: number, limit: number, unread?: Uint8Array) {
    this.#context = context;
    this.#socket = socket;
    this.#limit = limit;
    this.#buffer = new Uint8Array(DSI_HEADER_SIZE + limit + READ_AHEAD);
    if (unread) this.#buffer.set(unread);
    this.#end = unread?.length ?? 0;
    this.#watch = context.loop.watch(socket, () => (this.#onWritable ?? this.#run)());
  }

  get socket(): number {
    return this.#socket;
  }

  /** What has been read beyond the frame in hand. */
  get unread(): Uint8Array {
    return this.#buffer.subarray(this.#start, this.#end);
  }

  serve(receiver: Receiver): void {
    this.#receiver = receiver;
    // Whoever led here has its own messages to send first.
    if (this.#end > this.#start) setTimeout(this.#run);
    this.#rewatch();
  }

  send(header: DsiHeader, data: Uint8Array, range: FileRange | null): void | Promise<void> {
    if (this.#socket < 0) return;
    const out = writeDsiHeader(this.#context.out.truncate(), header);
    const copied = data.length <= COPY_LIMIT;
    if (copied) out.bytes(data);
    const more = !copied || range !== null && range.length > 0;
    const sent = send(this.#socket, out.buffer, out.length, more);
    if (sent === out.length && !more) return;
    if (sent === CLOSED) return this.#lose("the connection broke");
    this.#brisk = false;
    const parts = [out.view().slice(sent), ...copied ? [] : [data]];
    const rest = { parts: parts.filter((part) => part.length > 0), range: range && { ...range } };
    if (!this.#push(rest)) return this.#pushLater(rest);
  }

  close(): void {
    if (this.#socket < 0) return;
    this.#watch.want(0);
    closeDescriptor(this.#socket);
    this.#socket = -1;
    this.#onWritable?.();
  }

  #lose(why: string): void {
    if (this.#socket < 0) return;
    this.close();
    this.#receiver?.lost(this, why);
  }

  readonly #run = (): void => {
    if (this.#busy || this.#socket < 0) return;
    this.#busy = true;
    const waiting = this.#serveFrames();
    this.#busy = waiting !== undefined;
    this.#rewatch();
    waiting?.then(() => {
      this.#busy = false;
      this.#run();
    });
  };

  #rewatch(): void {
    if (this.#socket < 0) return;
    this.#watch.want(this.#onWritable ? WRITABLE : this.#busy ? 0 : READABLE);
  }

  /** Serves frames until the client pauses, the slice ends, or the receiver returns a promise. */
  #serveFrames(): Promise<void> | undefined {
    const buffer = this.#buffer;
    const began = Date.now();
    while (this.#socket >= 0) {
      let size = DSI_HEADER_SIZE;
      if (this.#end - this.#start >= size) {
        let header: DsiHeader;
        try {
          header = readFrameHeader(
            this.#start ? buffer.subarray(this.#start) : buffer,
            this.#limit,
          );
        } catch (error) {
          return void this.#lose(`malformed frame: ${(error as Error).message}`);
        }
        size += header.length;
        if (this.#end - this.#start >= size) {
          const payload = buffer.subarray(this.#start + DSI_HEADER_SIZE, this.#start += size);
          const waiting = this.#receiver!.receive(this, header, payload);
          if (waiting) return waiting;
          continue;
        }
      }
      if (Math.abs(Date.now() - began) > SLICE_MS || !this.#fill(size)) return;
    }
  }

  /** Reads more of a frame of this size. False when nothing came in time. */
  #fill(size: number): boolean {
    if (this.#start > 0) {
      if (this.#end > this.#start) this.#buffer.copyWithin(0, this.#start, this.#end);
      this.#end -= this.#start;
      this.#start = 0;
    }
    const eager = this.#brisk && this.#end === 0 ? EAGER_MS : 0, began = performance.now();
    const ready = this.#context.wait(this.#socket, READABLE, LINGER_MS, eager);
    this.#brisk = performance.now() - began < EAGER_MS && this.#end === 0;
    if (!ready) return false;
    const into = this.#end ? this.#buffer.subarray(this.#end) : this.#buffer;
    const count = receive(this.#socket, into, Math.max(size - this.#end, READ_AHEAD));
    if (count === CLOSED) this.#lose("the client closed the connection");
    if (count <= 0) return false;
    this.#end += count;
    return this.active = true;
  }

  /** Sends on, for as long as the client keeps up. True when nothing is left to do. */
  #push(rest: Remainder): boolean {
    while (this.#socket >= 0 && (rest.parts.length > 0 || rest.range && rest.range.length > 0)) {
      const count = rest.parts.length > 0 ? this.#pushPart(rest) : this.#pushRange(rest);
      if (count === CLOSED) this.#lose("the connection broke");
      else if (count > 0) this.active = true;
      else if (!this.#context.wait(this.#socket, WRITABLE, LINGER_MS)) return false;
    }
    return true;
  }

  #pushPart({ parts, range }: Remainder): number {
    const more = parts.length > 1 || range !== null && range.length > 0;
    const count = send(this.#socket, parts[0], parts[0].length, more);
    if (count === parts[0].length) parts.shift();
    else if (count > 0) parts[0] = parts[0].subarray(count);
    return count;
  }

  #pushRange(rest: Remainder): number {
    const range = rest.range!;
    const { sendfile, offset, useSendfile } = this.#context;
    let count = -1;
    if (useSendfile && range.file.descriptor >= 0) {
      offset[0] = BigInt(range.offset);
      count = sendfile(this.#socket, range.file.descriptor, offset, BigInt(range.length));
      if (count < 0 && (errno() === EAGAIN || errno() === EINTR)) return 0;
    }
    if (count <= 0) {
      // Reading tells a filesystem without sendfile from a file that is broken or has shrunk.
      const chunk = new Uint8Array(Math.min(range.length, 4 * COPY_LIMIT));
      try {
        count = range.file.read(chunk, range.offset);
      } catch {
        count = 0;
      }
      // The header has promised these bytes, and zeros in their place would pass for data.
      if (count === 0) this.#lose("a file shrank or failed while it was being sent");
      rest.parts.push(chunk.subarray(0, count));
    }
    range.offset += count;
    range.length -= count;
    return count || CLOSED;
  }

  #pushLater(rest: Remainder): Promise<void> {
    return new Promise((done) => {
      this.#onWritable = () => {
        if (!this.#push(rest)) return;
        this.#onWritable = null;
        this.#rewatch();
        done();
      };
      this.#rewatch();
    });
  }
}
