import type { AfpVersion } from "../../wire/mod.ts";
import type { Link } from "./link.ts";
import type { Presence } from "./liveness.ts";
import type { KeptReply } from "./replay_cache.ts";
import type { ClientIdentity } from "./session_commands.ts";

/** What a session needs to know of the connection's life before login. Bytes are in hexadecimal. */
export interface Greeting {
  version: AfpVersion;
  quantum: number;
  /** The last login request, which the session answers, and the data of that answer. */
  requestId: number;
  reply: string;
  status: string;
  uams: string[];
  /** The session key that Kerberos sealed, or empty text. */
  sealedKey: string;
  /** Whether the client must be kept from getting a reply too soon: see `Fence`. */
  fenced: boolean;
}

export interface IssuedToken {
  token: string;
  /** Whether the session is still beyond `max connections`. */
  overLimit: boolean;
}

/** What a session asks of the part that knows all sessions: the monitor, or the portable server. */
export interface Overseer {
  presence(presence: Presence): void;
  /** Resolves once the sessions that this client left before it restarted have ended. */
  issueToken(client: ClientIdentity | null): Promise<IssuedToken>;
  /** Offers the link to the session with this token. After true, the caller must leave it alone. */
  handOver(token: string, link: Link, requestId: number): Promise<boolean>;
  changePassword(request: Uint8Array): Promise<KeptReply>;
  /** The session has been idle for long, and has let go of its caches. */
  rested?(): void;
  /** The session has closed its volumes and its connection. */
  ended(why: string): void;
}
