import { MAX_CATALOG_MESSAGE } from "../../cnid/protocol.ts";
import { type CatalogLink, RemoteCatalog } from "../../cnid/remote_catalog.ts";
import { Channel } from "../../ipc/mod.ts";
import { AfpError } from "../../wire/mod.ts";
import { causeOf } from "../cause.ts";
import type { LinkContext } from "./link_context.ts";

/** How long one call may take before its request fails. */
const CALL_SECONDS = 120;
/** How often a call is sent in all, when the catalog role dies under it. */
const ATTEMPTS = 3;

/** How long a reply is waited for without sleeping. Most take less. */
const EAGER_MS = 0.2;
/** How many replies to `callLater` may be outstanding. */
const MOST_OWED = 256;

const any = (): boolean => true;

export interface CatalogSource {
  /** Blocks for a new socket to the catalog, after the last was lost. It may throw. */
  reconnect(): number;
  /** Called about once a second while a call keeps this thread waiting. */
  waiting(): void;
}

/** A session's socket to the catalog of one volume. An empty message on it voids cached IDs. */
export class CatalogSocket implements CatalogLink {
  readonly catalog: RemoteCatalog = new RemoteCatalog(this);
  readonly #context: LinkContext;
  readonly #source: CatalogSource;
  /** Those who wait for the replies to `callLater`, in order. */
  readonly #owed: ((reply: Uint8Array) => void)[] = [];
  #channel: Channel | null = null;

  constructor(context: LinkContext, socket: number, source: CatalogSource) {
    this.#context = context;
    this.#source = source;
    this.#adopt(socket);
  }

  call(request: Uint8Array): Uint8Array {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      let reply: Uint8Array | undefined;
      this.#connected().send(request);
      if (this.#channel) this.#owed.push((bytes) => reply = bytes);
      this.settle();
      if (reply) return reply;
    }
    throw new AfpError("MiscErr", "the catalog role keeps failing");
  }

  callLater(request: Uint8Array, answered: (reply: Uint8Array) => void): void {
    if (this.#owed.length >= MOST_OWED) return;
    this.post(request);
    if (this.#channel) this.#owed.push(answered);
  }

  settle(): void {
    const channel = this.#channel;
    if (!channel || this.#owed.length === 0) return;
    for (let waited = 0; this.#owed.length > 0;) {
      const parcel = channel.take(any, 1000, EAGER_MS);
      if (parcel) this.#receive(parcel.payload);
      else if (++waited < CALL_SECONDS) this.#source.waiting();
      else {
        this.close();
        throw new AfpError("MiscErr", "the catalog does not answer");
      }
    }
    channel.deliver();
  }

  post(notice: Uint8Array, hurry = true): void {
    try {
      const channel = this.#connected();
      if (!hurry) return channel.sendSoon(notice);
      channel.send(notice);
      channel.drain(1000);
    } catch { /* The catalog finds out by itself when it next sees the item. */ }
  }

  close(): void {
    if (!this.#channel) return;
    this.#context.forget(this.#channel);
    this.#channel.drain(0);
    this.#channel.close();
    this.#channel = null;
    this.#owed.length = 0;
    this.catalog.invalidate();
  }

  #receive(payload: Uint8Array): void {
    if (payload.length === 0) this.catalog.invalidate();
    else this.#owed.shift()?.(payload);
  }

  #adopt(socket: number): Channel {
    this.#channel = new Channel(this.#context.loop, socket, MAX_CATALOG_MESSAGE, {
      message: (payload) => this.#receive(payload),
      closed: () => this.close(),
    });
    this.#context.heed(this.#channel);
    return this.#channel;
  }

  #connected(): Channel {
    try {
      return this.#channel ?? this.#adopt(this.#source.reconnect());
    } catch (error) {
      throw new AfpError("MiscErr", `no catalog: ${causeOf(error)}`);
    }
  }
}
