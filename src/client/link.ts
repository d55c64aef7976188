import { AfpError, type AfpVersion, Reader, Writer } from "../wire/mod.ts";
import type { Answer } from "./dsi_connection.ts";

/** What the commands of a volume, a fork or a desktop database need from their session. */
export interface Link {
  readonly version: AfpVersion;
  readonly macCharset: string;
  readonly quantum: number;
  request(bytes: Uint8Array, data?: Uint8Array, into?: Uint8Array): Promise<Answer>;
}

/** Begins a request: the command byte, then its flag or pad byte. */
export function begin(command: number, flags = 0): Writer {
  return new Writer().u8(command).u8(flags);
}

/** The data of a reply that succeeded. Any other is thrown as an `AfpError`. */
export function checked(answer: Answer): Reader {
  if (answer.code !== 0) throw new AfpError(answer.code);
  return new Reader(answer.data);
}

export function call(link: Link, request: Writer): Promise<Reader> {
  return link.request(request.view()).then(checked);
}

/** For a command whose reply has no data. */
export function perform(link: Link, request: Writer): Promise<void> {
  return link.request(request.view()).then(succeeded);
}

function succeeded(answer: Answer): void {
  if (answer.code !== 0) throw new AfpError(answer.code);
}
