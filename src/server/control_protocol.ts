/** The control socket: one JSON request on a line, then one JSON reply on a line. */
import type { ServedVolume } from "../config/mod.ts";
import { Writer } from "../wire/mod.ts";
import { type Connection, writeAll } from "./connection.ts";
import type { Presence } from "./dsi/liveness.ts";
import type { Traffic } from "./session_table.ts";

const MAX_LINE = 64 * 1024 * 1024;
const NEWLINE = 10;

export interface SessionStatus extends Traffic {
  id: number;
  pid: number;
  user: string;
  address: string;
  port: number;
  /** Such as `3.4`. */
  version: string;
  /** ISO 8601. */
  since: string;
  state: Presence;
  /** Its volumes, open forks and locks; null when the session did not answer in time. */
  open: unknown;
}

export interface ServerStatus {
  version: string;
  mode: "system" | "portable";
  pid: number;
  since: string;
  listening: string[];
  /** The processes beside the sessions. */
  roles: { role: string; pid: number }[];
  sessions: SessionStatus[];
}

/** Which sessions a command is for. With neither field, all. */
export interface Selection {
  session?: number;
  user?: string;
}

/** Each command's arguments and reply. */
export interface ControlCommands {
  status: [Record<never, never>, ServerStatus];
  message: [Selection & { text: string }, { sessions: number }];
  disconnect: [Selection, { sessions: number }];
  reload: [Record<never, never>, { notes: string[] }];
  shutdown: [{ minutes: number; text: string }, { sessions: number }];
  /** One message of the catalog's protocol, in base 64, with an administrator's rights. */
  catalog: [{ volume: ServedVolume; request: string }, { reply: string }];
}

export type ControlCommand = keyof ControlCommands;

export function writeLine(to: Pick<Connection, "write">, value: unknown): Promise<boolean> {
  return writeAll(to, new TextEncoder().encode(`${JSON.stringify(value)}\n`));
}

/** The values on the lines of a stream, until it ends. */
export async function* readLines(from: Pick<Connection, "read">): AsyncGenerator<unknown> {
  const buffer = new Uint8Array(64 * 1024);
  const line = new Writer();
  for (let count; (count = await from.read(buffer)) !== null;) {
    let rest = buffer.subarray(0, count);
    for (let end; (end = rest.indexOf(NEWLINE)) >= 0; rest = rest.subarray(end + 1)) {
      yield JSON.parse(new TextDecoder().decode(line.bytes(rest.subarray(0, end)).view()));
      line.truncate();
    }
    if (line.bytes(rest).length > MAX_LINE) throw new Error("a line that is too long");
  }
}
