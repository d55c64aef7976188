/** Where change events are sent. */
export interface ListenerAddress {
  hostname: string;
  port: number;
}

/** The port of a listener that names none. */
export const DEFAULT_LISTENER_PORT = 12250;

/**
 * Reads `host`, `host:port`, `[v6]:port` or a bare IPv6 address.
 *
 * ```ts
 * import { deepStrictEqual } from "node:assert";
 * import { parseListenerAddress } from "./listener_address.ts";
 * deepStrictEqual(parseListenerAddress("[::1]:9"), { hostname: "::1", port: 9 });
 * ```
 */
export function parseListenerAddress(text: string): ListenerAddress {
  const match = /^\[([\w:.%-]+)\](?::(\d+))?$/.exec(text) ?? /^([\w.-]+)(?::(\d+))?$/.exec(text) ??
    /^([\da-f]*:[\da-f]*:[\w:.%-]*)$/i.exec(text);
  const port = Number(match?.[2] ?? DEFAULT_LISTENER_PORT);
  if (!match || port < 1 || port > 0xffff) {
    throw new Error(`${JSON.stringify(text)} is not HOST or HOST:PORT with a port up to 65535`);
  }
  return { hostname: match[1], port };
}

/** The address as `parseListenerAddress` reads it. */
export function formatListenerAddress({ hostname, port }: ListenerAddress): string {
  return `${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`;
}
