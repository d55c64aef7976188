import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { granted } from "../host/granted.ts";
import { formatListenerAddress, type ListenerAddress } from "./listener_address.ts";
import type { Delivery } from "./outlet.ts";
import { type Notice, writePacket } from "./packet.ts";

/** How long the outcome of looking a listener's name up is kept, good or bad. */
const LOOKUP_MILLISECONDS = 60_000;

/** Sends notices to one `fce listener`. */
export class UdpDelivery implements Delivery {
  readonly #listener: ListenerAddress;
  readonly #version: number;
  readonly #pause: number;
  readonly #sockets = new Map<"udp4" | "udp6", Socket>();
  #address: { found: Promise<string>; expires: number } | null = null;
  #closed = false;

  /** `pause` is the time after each datagram, in milliseconds. */
  constructor(listener: ListenerAddress, version: number, pause: number) {
    const source = listener.hostname.includes(":") ? "[::]:0" : "0.0.0.0:0";
    const missing = [formatListenerAddress(listener), source]
      .filter((host) => !granted({ name: "net", host }));
    if (missing.length > 0) throw new Error(`it needs --allow-net=${missing.join(",")}`);
    this.#listener = listener;
    this.#version = version;
    this.#pause = pause;
  }

  async deliver(notice: Notice): Promise<void> {
    const address = await this.#resolve();
    if (this.#closed) return;
    await new Promise<void>((resolve, reject) => {
      const socket = this.#socket(isIP(address) === 6 ? "udp6" : "udp4");
      socket.removeAllListeners("error").on("error", reject);
      socket.send(
        writePacket(notice, this.#version),
        this.#listener.port,
        address,
        (error) => error ? reject(error) : resolve(),
      );
    });
    if (this.#pause > 0) await sleep(this.#pause);
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#sockets.values()) socket.close();
    this.#sockets.clear();
  }

  #resolve(): string | Promise<string> {
    const { hostname } = this.#listener;
    if (isIP(hostname)) return hostname;
    if (!this.#address || this.#address.expires < performance.now()) {
      const found = lookup(hostname).then(({ address }) => address);
      this.#address = { found, expires: performance.now() + LOOKUP_MILLISECONDS };
    }
    return this.#address.found;
  }

  #socket(type: "udp4" | "udp6"): Socket {
    const socket = this.#sockets.get(type) ?? createSocket(type);
    this.#sockets.set(type, socket);
    return socket;
  }
}
