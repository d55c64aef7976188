import type { Identity } from "../../../sandbox/mod.ts";
import { ownUid } from "../../../host/granted.ts";

const NOBODY = 65534;

/** The first of these local accounts that exists and is not root's; else the usual nobody. */
export function localAccount(...names: string[]): Identity {
  let lines: string[][] = [];
  try {
    lines = Deno.readTextFileSync("/etc/passwd").split("\n").map((line) => line.split(":"));
  } catch { /* A container may have no such file. */ }
  const [[uid, gid] = [NOBODY, NOBODY]] = names
    .flatMap((wanted) => lines.filter(([name]) => name === wanted))
    .map((fields) => fields.slice(2, 4).map(Number)).filter((ids) => ids.every((id) => id > 0));
  return { uid, gid, groups: [] };
}

/** Who the unprivileged roles run as; null when the server is not root, and they stay its user. */
export function serviceAccount(): Identity | null {
  return ownUid() === 0 ? localAccount("afpd", "nobody") : null;
}
