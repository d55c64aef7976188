import { granted } from "../host/granted.ts";
import type { Log } from "../log/log.ts";
import { type Announcement, type Records, recordsFor } from "./announcement.ts";
import type { Report } from "./bonjour_worker.ts";
import source from "./bonjour_worker.ts" with { type: "text" };

const GOODBYE_MILLISECONDS = 3000;
const RETRY_MILLISECONDS = 5000;
const MOST_RETRIES = 5;

/** The flags that Bonjour needs and this process lacks; empty text when there are none. */
export function missingForBonjour(): string {
  const lacks = (permission: Deno.PermissionDescriptor): boolean => !granted(permission);
  return [
    ...(lacks({ name: "net" }) ? ["--allow-net"] : []),
    ...(lacks({ name: "sys", kind: "networkInterfaces" }) ? ["--allow-sys=networkInterfaces"] : []),
  ].join(" ");
}

/** Announces the server by multicast DNS. No failure of it reaches the caller: it is logged. */
export class Bonjour {
  readonly #log: Log;
  #worker: Worker | null = null;
  #records: Records | null = null;
  /** Those who wait for the worker's `done`, in order. */
  #waiting: (() => void)[] = [];
  #retries = 0;
  #retryTimer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  private constructor(log: Log) {
    this.#log = log;
  }

  /** Loads the responder. It reads no file afterwards, and is silent until `announce`. */
  static async start(log: Log): Promise<Bonjour> {
    const bonjour = new Bonjour(log);
    const needs = missingForBonjour();
    if (needs === "") await bonjour.#launch();
    else log.write("note", "Bonjour is off", { needs });
    return bonjour;
  }

  /** Replaces what is announced; null withdraws it. What is the same stays undisturbed. */
  announce(announcement: Announcement | null): void {
    this.#records = announcement && recordsFor(announcement, this.#log);
    this.#send();
  }

  /** Withdraws the services and ends the responder. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#records = null;
    clearTimeout(this.#retryTimer);
    const timer = setTimeout(() => this.#end(), GOODBYE_MILLISECONDS);
    await this.#send();
    clearTimeout(timer);
    this.#end();
  }

  #done(): Promise<void> {
    return new Promise((resolve) => this.#worker ? this.#waiting.push(resolve) : resolve());
  }

  #send(): Promise<void> {
    this.#worker?.postMessage(this.#records);
    return this.#done();
  }

  async #launch(): Promise<void> {
    const url = URL.createObjectURL(new Blob([source], { type: "application/typescript" }));
    try {
      const permissions: Deno.PermissionOptions = { net: true, sys: ["networkInterfaces"] };
      this.#worker = new Worker(url, { type: "module", name: "bonjour", deno: { permissions } });
      this.#worker.onmessage = ({ data }: MessageEvent<Report>) => this.#hear(data);
      this.#worker.onerror = (event) => {
        event.preventDefault();
        this.#crashed(event.message);
      };
      await this.#done();
    } catch (error) {
      this.#crashed(String(error));
    }
    URL.revokeObjectURL(url);
  }

  #hear(report: Report): void {
    if ("done" in report) this.#waiting.shift()?.();
    else if ("failed" in report) this.#failed(report.failed, () => this.#send());
    else this.#log.write(report.level, report.message, report.fields);
  }

  #crashed(cause: string): void {
    this.#end();
    this.#failed(cause, () => this.#launch().then(() => this.#send()));
  }

  #failed(cause: string, retry: () => void): void {
    this.#log.write("warn", "Bonjour failed; the server goes on without it", { cause });
    clearTimeout(this.#retryTimer);
    if (this.#closed || this.#retries >= MOST_RETRIES) return;
    this.#retryTimer = setTimeout(retry, RETRY_MILLISECONDS * 2 ** this.#retries++);
  }

  #end(): void {
    this.#worker?.terminate();
    this.#worker = null;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
