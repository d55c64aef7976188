import type { ServedVolume } from "../config/mod.ts";
import type { Log } from "../log/log.ts";

/**
 * Decides on a volume whose catalog cannot be opened, and gives the text that the user is shown. It
 * throws for a Time Machine volume: a Mac that finds its backup read-only may start a new one.
 */
export function withoutCatalog(volume: ServedVolume, cause: string, log: Log): string {
  const refused = volume.options["time machine"];
  const outcome = refused ? "the Time Machine volume is refused" : "the volume is read-only";
  log.write("error", `cannot open a catalog; ${outcome}`, { volume: volume.name, cause });
  if (refused) throw new Error("its catalog cannot be opened");
  return `"${volume.name}" is read-only for now, because the server cannot open its catalog of ` +
    "file IDs. Please tell the administrator.";
}
