import type { Log } from "../log/log.ts";
import { type ChangeEvent, type ChangeOptions, isChangeEvent } from "./change_event.ts";
import { DEFAULT_LISTENER_PORT, formatListenerAddress } from "./listener_address.ts";
import { type Delivery, Outlet } from "./outlet.ts";
import type { Notice } from "./packet.ts";
import { ScriptDelivery } from "./script_delivery.ts";
import { Sieve } from "./sieve.ts";
import { UdpDelivery } from "./udp_delivery.ts";

/** One session's way to the publisher. Neither call waits or fails. */
export interface ChangeFeed {
  publish(event: ChangeEvent): void;
  /** Sends what is still held for this session. */
  close(): void;
}

/** Whose events they are. */
export type Origin = Required<Pick<Notice, "pid" | "user">> & Pick<Notice, "actAs">;

interface Sender extends Origin {
  sent: number;
}

/** How long queued events may take to go out when the server stops, and after a reload. */
const STOP_MILLISECONDS = 2000;
const RELOAD_MILLISECONDS = 60_000;

/** Tells the listeners and the notify script what the sessions change. */
export class ChangePublisher {
  readonly #log: Log;
  #sieve: Sieve<Sender>;
  /** By all the settings that make one. */
  #outlets = new Map<string, Outlet>();

  constructor(options: ChangeOptions, log: Log) {
    this.#log = log;
    this.#sieve = this.#newSieve(options);
    this.#openOutlets(options);
  }

  /** Takes new options. What was held under the old ones is sent first. */
  configure(options: ChangeOptions): void {
    this.#sieve.flush();
    this.#sieve = this.#newSieve(options);
    this.#openOutlets(options);
  }

  /** Begins a session's events. */
  open({ pid, user, actAs }: Origin): ChangeFeed {
    const sender: Sender = { pid, user, actAs, sent: 0 };
    return {
      publish: (event) => {
        if (isChangeEvent(event)) this.#sieve.take(sender, event);
        else this.#log.write("warn", "a change event is too long or malformed", { pid, user });
      },
      close: () => this.#sieve.flush(sender),
    };
  }

  /** Sends what is held or queued, as far as that is soon done. */
  async close(): Promise<void> {
    this.#sieve.flush();
    const outlets = [...this.#outlets.values()];
    this.#outlets.clear();
    await Promise.all(outlets.map((outlet) => outlet.close(STOP_MILLISECONDS)));
  }

  #newSieve(options: ChangeOptions): Sieve<Sender> {
    return new Sieve(options, (sender, { kind, path, source }) => {
      if (sender.sent === 0) this.#send(sender, { kind: "start", path: "" });
      this.#send(sender, { kind, path, source });
    });
  }

  #send(sender: Sender, what: Omit<Notice, "id">): void {
    const { pid, user, actAs } = sender;
    const notice = { ...what, id: sender.sent++ >>> 0, pid, user, actAs };
    for (const outlet of this.#outlets.values()) outlet.push(notice);
  }

  #openOutlets(options: ChangeOptions): void {
    const old = this.#outlets;
    this.#outlets = new Map();
    const add = (name: string, settings: string, make: () => Delivery): void => {
      const key = `${settings} ${name}`;
      if (this.#outlets.has(key)) return;
      try {
        this.#outlets.set(key, old.get(key) ?? new Outlet(name, make(), this.#log));
        old.delete(key);
      } catch (error) {
        const cause = error instanceof Error ? error.message : String(error);
        this.#log.write("warn", "change events are off", { to: name, cause });
      }
    };
    const { "fce version": version, "fce sendwait": pause, "fce notify script": script } = options;
    for (const { host, port = DEFAULT_LISTENER_PORT } of options["fce listener"]) {
      const listener = { hostname: host, port };
      add(
        formatListenerAddress(listener),
        `${version}/${pause}`,
        () => new UdpDelivery(listener, version, pause),
      );
    }
    if (script !== "") add(script, "script", () => new ScriptDelivery(script, this.#log));
    for (const outlet of old.values()) outlet.close(RELOAD_MILLISECONDS);
  }
}
