import type { FileRange } from "../../afp/reply.ts";
import type { DsiHeader } from "../../wire/mod.ts";

/** A client's connection after login. Each mode has its own. */
export interface Link {
  /** Set whenever the client sends or takes bytes; the session clears it. */
  active: boolean;
  /** Starts handing frames to the receiver, or to another than before. */
  serve(receiver: Receiver): void;
  /**
   * Sends a frame: `data`, then `range`. A promise means that both are still in use, and that nothing
   * else may be sent until it resolves. It never fails: a broken link calls `lost`.
   */
  send(header: DsiHeader, data: Uint8Array, range: FileRange | null): void | Promise<void>;
  close(): void;
}

/** What a link hands its frames to. */
export interface Receiver {
  /** The next frame waits for a returned promise, and `payload` stays valid until then. */
  receive(link: Link, header: DsiHeader, payload: Uint8Array): void | Promise<void>;
  /** The link has closed itself. */
  lost(link: Link, why: string): void;
}
