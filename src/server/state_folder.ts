import { isAbsolute, join } from "node:path";
import { environment, ownUid } from "../host/granted.ts";

/** Where state is kept when `--state` does not say; null when that cannot be told. */
export function defaultStateFolder(): string | null {
  if (ownUid() === 0) return "/var/lib/afpd";
  const xdg = environment("XDG_STATE_HOME");
  if (xdg && isAbsolute(xdg)) return join(xdg, "afpd");
  const home = environment("HOME") ?? environment("USERPROFILE");
  return home ? join(home, ".local", "state", "afpd") : null;
}

/** The control socket. It lies in a folder that only the server's own user may enter. */
export function controlSocketPath(stateFolder: string): string {
  return join(stateFolder, "run", "control");
}
