import type { ChangeEvent } from "../events/change_event.ts";
import type { Log } from "../log/log.ts";

/** Puts a deletion into the audit trail. */
export function audit(log: Log, { kind, path }: ChangeEvent): void {
  if (kind === "fdel") log.write("info", "file deleted", { path });
  if (kind === "ddel") log.write("info", "folder deleted", { path });
}
