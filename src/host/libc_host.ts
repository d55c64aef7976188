import type { Host } from "./host.ts";
import { c, loadCalls } from "./libc_calls.ts";
import { LibcFolder } from "./libc_folder.ts";
import { prepareXattrs } from "./libc_xattrs.ts";

/**
 * File access through Linux's C library. Call it while FFI is still granted. It sets the process's
 * umask, so that new files do not depend on how the server was started.
 */
export function openLibcHost(): Host {
  loadCalls();
  prepareXattrs();
  c.umask(0o022);
  return { actsAsUser: true, openRoot: LibcFolder.open };
}
