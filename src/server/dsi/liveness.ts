import type { GlobalOptions } from "../../config/mod.ts";

const HOUR_MS = 3_600_000;
/** How long a connection may stay open after FPLogout. */
const LOGGED_OUT_MS = 10_000;

export const PRESENCES = ["active", "asleep", "disconnected", "logged out"] as const;

export type Presence = typeof PRESENCES[number];

/** The options that the clocks of a session follow. */
export type Timing = Pick<
  GlobalOptions,
  "tickleval" | "timeout" | "sleep time" | "disconnect time"
>;

/** The clocks of one session, which say when it is time to tickle, to hang up or to give up. */
export class Liveness {
  #presence: Presence = "active";
  #since: number;
  #heard: number;
  #spoke: number;

  constructor(now: number) {
    this.#since = this.#heard = this.#spoke = now;
  }

  get presence(): Presence {
    return this.#presence;
  }

  become(presence: Presence, now: number): void {
    this.#presence = presence;
    this.#since = this.#heard = now;
  }

  /** What is due now, given whether each side has shown life since the last call. */
  due(
    now: number,
    timing: Timing,
    heard: boolean,
    spoke: boolean,
  ): "tickle" | "hang up" | "end" | null {
    if (heard) this.#heard = now;
    if (spoke) this.#spoke = now;
    const age = now - this.#since;
    switch (this.#presence) {
      case "asleep":
        return age >= timing["sleep time"] * HOUR_MS ? "end" : null;
      case "disconnected":
        return age >= timing["disconnect time"] * HOUR_MS ? "end" : null;
      case "logged out":
        return age >= LOGGED_OUT_MS ? "end" : null;
    }
    const period = Math.max(timing.tickleval, 1) * 1000;
    if (now - this.#heard > period * Math.max(timing.timeout, 1)) return "hang up";
    if (now - this.#spoke < period) return null;
    this.#spoke = now;
    return "tickle";
  }
}
