import { MAX_CATALOG_MESSAGE } from "../../cnid/protocol.ts";
import { type CatalogLink, RemoteCatalog } from "../../cnid/remote_catalog.ts";
import { Channel } from "../../ipc/mod.ts";
import { AfpError } from "../../wire/mod.ts";
import { causeOf } from "../cause.ts";
import type { LinkContext } from "./socket_link.ts";

/** How long one call may take before its request fails. */
const CALL_SECONDS = 120;
/** How often a call is sent in all, when the catalog role dies under it. */
const ATTEMPTS = 3;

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
  #channel: Channel | null = null;

  constructor(context: LinkContext, socket: number, source: CatalogSource) {
    this.#context = context;
    this.#source = source;
    this.#adopt(socket);
  }

  call(request: Uint8Array): Uint8Array {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const channel = this.#connected();
      channel.send(request);
      const reply = this.#reply(channel);
      if (reply) return reply;
    }
    throw new AfpError("MiscErr", "the catalog role keeps failing");
  }

  post(notice: Uint8Array): void {
    try {
      const channel = this.#connected();
      channel.send(notice);
      channel.drain(1000);
    } catch { /* The catalog finds out by itself when it next sees the item. */ }
  }

  close(): void {
    if (!this.#channel) return;
    const { others } = this.#context;
    others.splice(others.indexOf(this.#channel.socket), 1);
    this.#channel.close();
    this.#channel = null;
    this.catalog.invalidate();
  }

  #adopt(socket: number): Channel {
    this.#context.others.push(socket);
    return this.#channel = new Channel(this.#context.loop, socket, MAX_CATALOG_MESSAGE, {
      message: () => this.catalog.invalidate(),
      closed: () => this.close(),
    });
  }

  #connected(): Channel {
    try {
      return this.#channel ?? this.#adopt(this.#source.reconnect());
    } catch (error) {
      throw new AfpError("MiscErr", `no catalog: ${causeOf(error)}`);
    }
  }

  /** Null when the connection was lost. */
  #reply(channel: Channel): Uint8Array | null {
    for (let waited = 0; channel.open;) {
      const payload = channel.take(any, 1000)?.payload;
      if (payload?.length === 0) this.catalog.invalidate();
      else if (payload) {
        channel.deliver();
        return payload;
      } else if (++waited < CALL_SECONDS) this.#source.waiting();
      else {
        this.close();
        throw new AfpError("MiscErr", "the catalog does not answer");
      }
    }
    return null;
  }
}
