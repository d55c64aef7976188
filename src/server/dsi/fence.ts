import {
  type AfpVersion,
  CommandCode,
  DsiCommand,
  type DsiHeader,
  Writer,
} from "../../wire/mod.ts";
import { REQUEST } from "./frame.ts";
import type { Link, Receiver } from "./link.ts";

/** How long a request is held at most. */
const PATIENCE_MS = 500;

/** A thread of gvfs goes to sleep on these, and never wakes if the reply came before it slept. */
const SLEPT_ON: readonly number[] = [
  CommandCode.FPGetSrvrParms,
  CommandCode.FPGetUserInfo,
  CommandCode.FPOpenVol,
  CommandCode.FPLogout,
];
const TIME_TO_SLEEP_MS = 20;

/** gvfs opens its DSI session with no options, which no Mac does, and goes no higher than AFP 3.3. */
export function needsFence(openOptions: Uint8Array, version: AfpVersion): boolean {
  return openOptions.length === 0 && version === 33;
}

/**
 * Keeps a reply from reaching GNOME's gvfs too soon. One of its threads frees a request when the reply
 * comes, while another may still be finishing with sending it, and then it crashes. Whatever it sends
 * next shows that it has finished, and a tickle makes it send something. So each request is held
 * until one more frame has come.
 */
export class Fence implements Receiver {
  readonly #inner: Receiver;
  readonly #tickle: () => void;
  readonly #kept = new Writer();
  #held: (() => void | Promise<void>) | null = null;
  #serving: void | Promise<void> = undefined;
  #timer?: ReturnType<typeof setTimeout>;
  /** Whether the client answers tickles; null until that is known. */
  #answers: boolean | null = null;

  constructor(inner: Receiver, tickle: () => void) {
    this.#inner = inner;
    this.#tickle = tickle;
  }

  receive(link: Link, header: DsiHeader, payload: Uint8Array): void | Promise<void> {
    if (header.command === DsiCommand.Tickle && this.#held) this.#answers = true;
    this.#release();
    const serving = this.#serving;
    this.#serving = undefined;
    if (serving) return serving.then(() => this.#take(link, header, payload));
    return this.#take(link, header, payload);
  }

  lost(link: Link, why: string): void {
    this.#release();
    this.#inner.lost(link, why);
  }

  #take(link: Link, header: DsiHeader, payload: Uint8Array): void | Promise<void> {
    const isRequest = header.flags === REQUEST &&
      (header.command === DsiCommand.Command || header.command === DsiCommand.Write);
    if (!isRequest || this.#answers === false) return this.#inner.receive(link, header, payload);
    const kept = this.#kept.truncate().bytes(payload).view();
    const serve = (): void | Promise<void> => this.#inner.receive(link, header, kept);
    this.#held = SLEPT_ON.includes(kept[0])
      ? () => new Promise((go) => setTimeout(go, TIME_TO_SLEEP_MS)).then(serve)
      : serve;
    this.#timer = setTimeout(() => {
      this.#answers ??= false;
      this.#release();
    }, PATIENCE_MS);
    this.#tickle();
  }

  #release(): void {
    const held = this.#held;
    if (!held) return;
    this.#held = null;
    clearTimeout(this.#timer);
    this.#serving = held();
  }
}
