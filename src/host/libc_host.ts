import type { Host } from "./host.ts";
import { c, loadCalls } from "./libc_calls.ts";
import { LibcFolder } from "./libc_folder.ts";
import { prepareXattrs } from "./libc_xattrs.ts";

/**
 * File access through Linux's C library. Call it while FFI is still granted. It clears the
 * process's umask, so that a new item gets the very mode that is asked for.
 */
export function openLibcHost(): Host {
  loadCalls();
  prepareXattrs();
  c.umask(0);
  return { actsAsUser: true, openRoot: LibcFolder.open };
}
