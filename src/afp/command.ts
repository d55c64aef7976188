import type { AfpVersion, CommandName, Reader } from "../wire/mod.ts";
import type { Reply } from "./reply.ts";
import type { SessionState } from "./session_state.ts";

/**
 * Carries out one request. `request` stands just after the command byte. The result is the AFP
 * result code, where nothing means success; a thrown error sends its code with no data. Only a
 * handler that has to wait returns a promise.
 */
export type Handler = (
  session: SessionState,
  request: Reader,
  reply: Reply,
) => number | void | Promise<number | void>;

/** One row of the command table. */
export interface Command {
  name: CommandName;
  /** The first protocol version that has it. */
  since: AfpVersion;
  handler: Handler;
}
