import type { ServedVolume } from "../config/mod.ts";
import type { AdminCatalog } from "./control_server.ts";
import type { Endpoint } from "./endpoint.ts";
import type { SessionTable } from "./session_table.ts";

export type Mode = "system" | "portable";

/** One line of the start-up report. */
export interface Feature {
  name: string;
  on: boolean;
  /** When it is on, how; when it is off, why, and what would turn it on. */
  detail: string;
}

/** What each mode does its own way. */
export interface Engine {
  readonly listening: readonly Endpoint[];
  readonly metrics: Endpoint | null;
  readonly sessions: Pick<SessionTable, "seats" | "counts" | "traffic">;
  start(): Promise<void>;
  features(): Feature[];
  /** The processes beside the sessions. */
  roles(): { role: string; pid: number }[];
  /** Applies the configuration now in force to all but the sessions. */
  reconfigure(): Promise<void>;
  catalog(volume: ServedVolume): Promise<AdminCatalog>;
  /** Closes the listening sockets, and the connections that have not logged in. */
  stopListening(): void;
  /** Stops all that is left once the sessions have ended. */
  stop(): Promise<void>;
}
