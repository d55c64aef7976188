import type { Endpoint } from "./endpoint.ts";

/** A TCP connection before login. A transfer gives its count, or null once the connection is over. */
export interface Connection {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  read(into: Uint8Array): Promise<number | null>;
  write(data: Uint8Array): Promise<number | null>;
  /** It may be called twice, and it ends a transfer that is waiting. */
  close(): void;
}

/** Fills `into`. False when the connection ends first. */
export async function readAll(from: Pick<Connection, "read">, into: Uint8Array): Promise<boolean> {
  for (let rest = into; rest.length > 0;) {
    const count = await from.read(rest);
    if (count === null) return false;
    rest = rest.subarray(count);
  }
  return true;
}

/** Writes all of `data`. False when the connection ends first. */
export async function writeAll(to: Pick<Connection, "write">, data: Uint8Array): Promise<boolean> {
  for (let rest = data; rest.length > 0;) {
    const count = await to.write(rest);
    if (count === null) return false;
    rest = rest.subarray(count);
  }
  return true;
}
