import { AfpError, type AfpVersion, CommandCode, Reader, Writer } from "../wire/mod.ts";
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

/** The data of a reply that succeeded. Any other is thrown as an `AfpError` that names the command. */
export function checked(answer: Answer, command?: number): Reader {
  if (answer.code === 0) return new Reader(answer.data);
  const name = Object.entries(CommandCode).find(([, code]) => code === command)?.[0];
  throw new AfpError(answer.code, name);
}

export async function call(link: Link, request: Writer): Promise<Reader> {
  return checked(await link.request(request.view()), request.buffer[0]);
}

/** For a command whose reply has no data. */
export async function perform(link: Link, request: Writer): Promise<void> {
  checked(await link.request(request.view()), request.buffer[0]);
}
