import type { ServedVolume } from "../config/mod.ts";
import { AT_FDCWD, attempt } from "./calls.ts";
import type { Needs } from "./policy.ts";

const parentOf = (path: string): string => path.slice(0, path.lastIndexOf("/")) || "/";

/**
 * The folder that a volume's rule hangs on. A rule belongs to a folder that exists, and does not
 * reach what is later mounted on it, so a volume that `preexec` may provide takes one further up.
 */
function anchorOf({ path, options }: ServedVolume): string {
  if (options.preexec === "") return path;
  let anchor = parentOf(path);
  while (anchor !== "/" && attempt("faccessat", AT_FDCWD, anchor, 0) < 0) anchor = parentOf(anchor);
  return anchor;
}

/** What a session needs to serve these volumes. Call it before `confine`. */
export function volumeNeeds(volumes: readonly ServedVolume[]): Needs {
  return {
    read: volumes.filter(({ readOnly }) => readOnly).map(anchorOf),
    write: volumes.filter(({ readOnly }) => !readOnly).map(anchorOf),
  };
}
