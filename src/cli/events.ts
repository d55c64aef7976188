import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { parseArgs } from "node:util";
import { findConfigFile, formatFinding, hasErrors, loadConfig } from "../config/mod.ts";
import {
  DEFAULT_LISTENER_PORT,
  formatListenerAddress,
  type ListenerAddress,
  parseListenerAddress,
} from "../events/listener_address.ts";
import { type Notice, readPacket } from "../events/packet.ts";
import { MalformedError } from "../wire/mod.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd events [HOST[:PORT]] [-F FILE] [--json] [--count N]

Prints filesystem change events as they come. It listens at the address given, or else at the first
\`fce listener\` of afp.conf that is on this host and free.

  --json      One JSON object a line
  --count N   Exit after N events`;

const RECEIVE_BUFFER_BYTES = 4 << 20;

function configuredListeners(file: string | undefined): ListenerAddress[] {
  const path = file ?? findConfigFile();
  if (!path) return [{ hostname: "127.0.0.1", port: DEFAULT_LISTENER_PORT }];
  const { config, findings } = loadConfig(path);
  const listeners = config.global["fce listener"];
  if (listeners.length === 0) {
    const errors = findings.filter((finding) => hasErrors([finding]));
    if (errors.length > 0) throw new Error(formatFinding(errors[0]));
    throw new Error(`${path} sends no events: add "fce listener = 127.0.0.1" to [Global]`);
  }
  return listeners.map(({ host, port }) => ({
    hostname: host,
    port: port ?? DEFAULT_LISTENER_PORT,
  }));
}

async function bind({ hostname, port }: ListenerAddress): Promise<ReturnType<typeof createSocket>> {
  const { address, family } = await lookup(hostname);
  const socket = createSocket(family === 6 ? "udp6" : "udp4");
  try {
    await new Promise<void>((bound, failed) =>
      socket.once("error", failed).bind(port, address, bound)
    );
  } catch (error) {
    socket.close();
    throw error;
  }
  socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  return socket;
}

async function bindFirst(listeners: ListenerAddress[]): ReturnType<typeof bind> {
  const causes: string[] = [];
  for (const listener of listeners) {
    const address = formatListenerAddress(listener);
    try {
      const socket = await bind(listener);
      console.error(`Listening for events on ${address}`);
      return socket;
    } catch (error) {
      const { code, message } = error as Error & { code?: string };
      const known: Record<string, string> = {
        EADDRINUSE: "another program listens there",
        EADDRNOTAVAIL: "it is not an address of this host",
      };
      causes.push(`${address}: ${known[code ?? ""] ?? message}`);
    }
  }
  throw new Error(`cannot listen on ${causes.join("; nor on ")}`);
}

/** JSON that also escapes the characters that steer a terminal. */
function quote(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function format({ kind, id, pid, user, path, source }: Notice, json: boolean): string {
  const time = new Date().toISOString();
  if (json) return quote({ time, event: kind, id, pid, user, path, source });
  const fields = Object.entries({ path: path || undefined, source, user, pid, id })
    .filter(([, value]) => value !== undefined).map(([key, value]) => `${key}=${quote(value)}`);
  return [time, kind.padEnd(6), ...fields].join(" ");
}

/** `afpd events`: a listener for filesystem change events that prints them. */
export async function events(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...CONFIG_FLAGS,
      json: { type: "boolean", default: false },
      count: { type: "string" },
    },
  });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  if (positionals.length > 1) throw new Error("events takes one address");
  if (!/^[1-9]\d*$/.test(values.count ?? "1")) throw new Error("--count takes a number from 1 up");
  let left = Number(values.count ?? Infinity);
  const socket = await bindFirst(
    positionals.length > 0
      ? positionals.map(parseListenerAddress)
      : configuredListeners(values.config),
  );
  const end = Promise.withResolvers<number>();
  socket.on("error", end.reject).on("message", (bytes, sender) => {
    try {
      if (left > 0) writeLine(format(readPacket(bytes), values.json));
      if (--left <= 0) end.resolve(0);
    } catch (error) {
      if (error instanceof MalformedError) {
        console.error(`Ignored a datagram from ${sender.address}: ${error.message}`);
      } else if (error instanceof Deno.errors.BrokenPipe) end.resolve(0);
      else end.reject(error);
    }
  });
  return await end.promise.finally(() => socket.close());
}

/** Unlike the console, this fails once the reader of a pipe has gone. */
function writeLine(line: string): void {
  let bytes = new TextEncoder().encode(`${line}\n`);
  while (bytes.length > 0) bytes = bytes.subarray(Deno.stdout.writeSync(bytes));
}
