import { formatJson, formatText, formatTime, type StampedRecord } from "./format.ts";
import type { LogLevel } from "./log.ts";

const SYSLOG_SOCKET = "/dev/log";
const DAEMON_FACILITY = 3 << 3;
const SEVERITIES: Readonly<Record<LogLevel, number>> = {
  error: 3,
  warn: 4,
  note: 5,
  info: 6,
  debug: 7,
};

export interface LogSettings {
  /** A path, `syslog`, or empty text for standard error. */
  "log file": string;
  "log format": "text" | "json";
  "log microseconds": boolean;
}

/** Sends one datagram to a Unix socket without waiting, or throws. */
export type SendDatagram = (path: string, data: Uint8Array) => void;

const encoder = new TextEncoder();

function writeAll(file: { writeSync(data: Uint8Array): number }, text: string): void {
  for (let rest = encoder.encode(text); rest.length > 0;) {
    rest = rest.subarray(file.writeSync(rest));
  }
}

/** Writes records where the configuration says. What cannot go there goes to standard error. */
export class LogWriter {
  readonly #sendDatagram: SendDatagram | null;
  #settings: LogSettings = { "log file": "", "log format": "text", "log microseconds": true };
  #file: Deno.FsFile | null = null;

  /** Without `sendDatagram` there is no way to syslog. */
  constructor(sendDatagram: SendDatagram | null) {
    this.#sendDatagram = sendDatagram;
  }

  /** Opens the log anew, which is how it is rotated. It throws, and changes nothing, on failure. */
  configure(settings: LogSettings): void {
    const path = settings["log file"];
    let file: Deno.FsFile | null = null;
    if (path === "syslog") {
      if (!this.#sendDatagram) throw new Error("syslog needs system mode");
    } else if (path !== "" && path !== "/dev/stderr" && path !== "/dev/stdout") {
      file = Deno.openSync(path, { append: true, create: true, mode: 0o640 });
    }
    this.close();
    this.#file = file;
    this.#settings = settings;
  }

  write(record: StampedRecord): void {
    const { "log file": path, "log microseconds": microseconds } = this.#settings;
    const json = this.#settings["log format"] === "json";
    const body = json ? formatJson(record, microseconds) : formatText(record);
    const tag = `afpd[${record.pid}]: `;
    const line = json ? `${body}\n` : `${formatTime(record.time, microseconds)} ${tag}${body}\n`;
    try {
      if (path === "syslog") {
        const priority = DAEMON_FACILITY | SEVERITIES[record.level];
        return this.#sendDatagram!(SYSLOG_SOCKET, encoder.encode(`<${priority}>${tag}${body}`));
      }
      if (path === "/dev/stdout") return writeAll(Deno.stdout, line);
      if (this.#file) return writeAll(this.#file, line);
    } catch { /* A full disk or an absent syslog daemon must not lose the line. */ }
    try {
      writeAll(Deno.stderr, line);
    } catch { /* There is nowhere left to say so. */ }
  }

  close(): void {
    this.#file?.close();
    this.#file = null;
  }
}
