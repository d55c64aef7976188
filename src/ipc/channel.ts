import { Writer } from "../wire/mod.ts";
import {
  CLOSED,
  closeDescriptor,
  READABLE,
  receiveWithDescriptor,
  send,
  sendWithDescriptor,
  waitFor,
  WRITABLE,
} from "./descriptor.ts";
import type { EventLoop, Watch } from "./event_loop.ts";
import { encodeFrame, FrameDecoder } from "./frame_decoder.ts";

/** Unsent bytes that a channel holds for a reader that has stopped, before it gives up. */
const MAX_BACKLOG = 32 * 1024 * 1024;
/** Unsent descriptors, likewise. */
const MAX_BACKLOG_DESCRIPTORS = 512;
const MOST_HELD = 4096;

/** A payload, and the descriptor that travels with it or -1. */
export interface Parcel {
  payload: Uint8Array;
  descriptor: number;
}

export interface ChannelListener {
  /** Takes over the descriptor. A throw closes the channel. */
  message(payload: Uint8Array, descriptor: number): void;
  /** The channel ended other than by `close`. `fault` says which rule the other side broke. */
  closed(fault?: string): void;
}

/** Framed messages over a Unix socket, each with at most one descriptor. Sending never blocks. */
export class Channel {
  readonly socket: number;
  readonly #watch: Watch;
  readonly #decoder: FrameDecoder;
  readonly #listener: ChannelListener;
  readonly #descriptors: number[] = [];
  readonly #inbox: Parcel[] = [];
  readonly #outbox: Parcel[] = [];
  /** Frames that `sendSoon` holds back. */
  #held: Writer | null = null;
  #backlog = 0;
  #backlogDescriptors = 0;
  #open = true;

  /** `limit` bounds one incoming message. */
  constructor(loop: EventLoop, socket: number, limit: number, listener: ChannelListener) {
    this.socket = socket;
    this.#decoder = new FrameDecoder(limit);
    this.#listener = listener;
    this.#watch = loop.watch(socket, () => this.attend());
    this.#watch.want(READABLE);
  }

  get open(): boolean {
    return this.#open;
  }

  /** Whether some of what was sent still waits for room. */
  get congested(): boolean {
    return this.#outbox.length > 0;
  }

  /** Takes over the descriptor, also when the channel is closed. */
  send(payload: Uint8Array, descriptor = -1): void {
    if (!this.#open) return closeDescriptor(descriptor);
    const frame = encodeFrame(payload, descriptor >= 0);
    const joined = descriptor < 0 && this.#held?.bytes(frame);
    this.#sendHeld();
    if (!joined) this.#queue(frame, descriptor);
  }

  /** Holds a message back until another is sent or the thread is idle, which spares a wake-up each. */
  sendSoon(payload: Uint8Array): void {
    if (!this.#held) queueMicrotask(() => this.#sendHeld());
    this.#held = (this.#held ?? new Writer()).bytes(encodeFrame(payload));
    if (this.#held.length >= MOST_HELD) this.#sendHeld();
  }

  #sendHeld(): void {
    const held = this.#held;
    this.#held = null;
    if (held && this.#open) this.#queue(held.view(), -1);
  }

  #queue(frame: Uint8Array, descriptor: number): void {
    this.#outbox.push({ payload: frame, descriptor });
    this.#backlog += frame.length;
    if (descriptor >= 0) this.#backlogDescriptors++;
    if (this.#backlog > MAX_BACKLOG || this.#backlogDescriptors > MAX_BACKLOG_DESCRIPTORS) {
      this.#end("it does not read its messages");
    } else this.#flush();
  }

  /**
   * Blocks this thread until a message that passes `test` arrives; the others are delivered later.
   * Null when the channel ends, or when nothing happens for this long.
   */
  take(test: (payload: Uint8Array) => boolean, milliseconds: number, eager = 0): Parcel | null {
    for (let at = 0; this.#open;) {
      for (; at < this.#inbox.length; at++) {
        if (test(this.#inbox[at].payload)) return this.#inbox.splice(at, 1)[0];
      }
      if (!waitFor(this.socket, this.#interest(), milliseconds, undefined, eager)) break;
      this.#pump();
      if (this.#inbox.length > 1 || this.#inbox.some(({ payload }) => !test(payload))) {
        queueMicrotask(() => this.deliver());
      }
    }
    return null;
  }

  /** Reads what is there and hands it to the listener, without waiting. False when nothing was. */
  attend(): boolean {
    const arrived = this.#open && this.#pump();
    this.deliver();
    return arrived;
  }

  /** Hands the listener what has arrived. */
  deliver(): void {
    try {
      for (let parcel; (parcel = this.#inbox.shift());) {
        this.#listener.message(parcel.payload, parcel.descriptor);
      }
    } catch (error) {
      this.#end((error as Error).message);
    }
  }

  /** Blocks this thread until all is sent, or until nothing moves for this long. */
  drain(milliseconds: number): void {
    this.#sendHeld();
    while (this.#open && this.congested && waitFor(this.socket, WRITABLE, milliseconds)) {
      this.#flush();
    }
  }

  close(): void {
    if (!this.#open) return;
    this.#open = false;
    this.#watch.want(0);
    closeDescriptor(this.socket);
    this.#descriptors.splice(0).forEach(closeDescriptor);
    for (const parcel of [...this.#inbox.splice(0), ...this.#outbox.splice(0)]) {
      closeDescriptor(parcel.descriptor);
    }
  }

  #end(fault?: string): void {
    if (!this.#open) return;
    this.close();
    this.#listener.closed(fault);
  }

  #interest(): number {
    return this.congested ? READABLE | WRITABLE : READABLE;
  }

  #flush(): void {
    while (this.congested) {
      const next = this.#outbox[0];
      const sent = next.descriptor < 0
        ? send(this.socket, next.payload, next.payload.length)
        : sendWithDescriptor(this.socket, next.payload, next.descriptor);
      if (sent === 0) break;
      // What a dead peer wrote last is still worth reading, so the end is left for `pump` to find.
      const count = sent === CLOSED ? next.payload.length : sent;
      if (next.descriptor >= 0) this.#backlogDescriptors--;
      closeDescriptor(next.descriptor);
      next.descriptor = -1;
      this.#backlog -= count;
      if (count === next.payload.length) this.#outbox.shift();
      else next.payload = next.payload.subarray(count);
    }
    this.#watch.want(this.#interest());
  }

  #pump(): boolean {
    if (this.congested) this.#flush();
    const bytes = receiveWithDescriptor(this.socket, this.#descriptors);
    if (!bytes) this.#end();
    if (!bytes?.length) return false;
    try {
      for (const { payload, hasDescriptor } of this.#decoder.push(bytes)) {
        const descriptor = hasDescriptor ? this.#descriptors.shift() : -1;
        if (descriptor === undefined) throw new Error("a message without its descriptor");
        this.#inbox.push({ payload, descriptor });
      }
      if (this.#descriptors.length > 1) throw new Error("descriptors without a message");
    } catch (error) {
      this.#end((error as Error).message);
    }
    return true;
  }
}
