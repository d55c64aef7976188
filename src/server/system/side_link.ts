/** Sockets between two roles of which neither is the monitor. One side asks, the other answers. */
import { type Enclosed, type EventLoop, type Handlers, Peer, type Table } from "../../ipc/mod.ts";
import type { Log } from "../../log/log.ts";
import { SIDE_LIMIT } from "./messages.ts";

type Nothing = Record<never, never>;
export type Asker<T extends Table> = Peer<Nothing, T>;

export function asker<T extends Table>(loop: EventLoop, socket: number, sends: T): Asker<T> {
  return new Peer(loop, socket, { accepts: {}, sends, limit: SIDE_LIMIT }, {}, () => {});
}

/** The asking side. It connects at its first use, and again when the other role has died. */
export class SideLink<T extends Table> {
  readonly #open: () => Promise<Asker<T>>;
  #peer: Promise<Asker<T>> | null = null;

  constructor(loop: EventLoop, sends: T, connect: () => Promise<Enclosed<void>>) {
    this.#open = async () => asker(loop, (await connect()).descriptor, sends);
  }

  async use<R>(ask: (peer: Asker<T>) => Promise<R>, tries = 3): Promise<R> {
    const opening = this.#peer ??= this.#open();
    let peer: Asker<T> | undefined;
    try {
      return await ask(peer = await opening);
    } catch (error) {
      if (peer?.channel.open) throw error;
      if (this.#peer === opening) this.#peer = null;
      if (!peer || tries === 1) throw error;
      return await this.use(ask, tries - 1);
    }
  }
}

/** What a role keeps open for others: one thing for each holder, so that none can pile them up. */
export class Holdings {
  readonly #held = new Map<string, () => void>();

  /** Gives the function that closes it. That may be called twice. */
  keep(holder: string, close: () => void): () => void {
    this.#held.get(holder)?.();
    const release = (): void => {
      if (this.#held.get(holder) !== release) return;
      this.#held.delete(holder);
      close();
    };
    this.#held.set(holder, release);
    return release;
  }
}

/** The answering side, for any number of askers. */
export class Answerer<T extends Table> {
  readonly #holdings = new Holdings();
  readonly #loop: EventLoop;
  readonly #accepts: T;
  readonly #log: Log;

  constructor(loop: EventLoop, accepts: T, log: Log) {
    this.#loop = loop;
    this.#accepts = accepts;
    this.#log = log;
  }

  serve(holder: string, socket: number, handlers: Handlers<T>, closed?: () => void): void {
    const protocol = { accepts: this.#accepts, sends: {}, limit: SIDE_LIMIT };
    const peer = new Peer(this.#loop, socket, protocol, handlers, (fault) => {
      if (fault) this.#log.write("error", "a role broke the rules", { holder, fault });
      release();
    });
    const release = this.#holdings.keep(holder, () => {
      peer.close();
      closed?.();
    });
  }
}
