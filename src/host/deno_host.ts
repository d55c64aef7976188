import { DenoFolder } from "./deno_folder.ts";
import type { Host } from "./host.ts";

/** File access through Deno's own API, within whatever the process was granted. */
export function denoHost(): Host {
  return { actsAsUser: false, openRoot: DenoFolder.open };
}
