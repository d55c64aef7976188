// The host's users and groups that a configuration names. It needs system mode.
import { groupId, userInDomains } from "../accounts/system/users.ts";
import type { GlobalOptions, VolumeOptions } from "../config/mod.ts";
import { failure, type Observation, shellWord, warning } from "./observation.ts";

const LISTS = ["valid users", "invalid users", "rolist", "rwlist"] as const;

function exists(name: string, global: GlobalOptions): boolean {
  return (name[0] === "@" ? groupId(name.slice(1)) : userInDomains(name, global)) !== null;
}

function remedy(name: string): string {
  const lookup = name[0] === "@"
    ? `group ${shellWord(name.slice(1))}`
    : `passwd ${shellWord(name)}`;
  return `correct the name, or add the account so that "getent ${lookup}" finds it`;
}

/** The accounts that sessions are to act as. */
export function examineAccounts(global: GlobalOptions): Observation[] {
  const named = {
    "guest account": global["uam list"].includes("uams_guest.so") ? global["guest account"] : "",
    "force user": global["force user"],
    "force group": global["force group"] && `@${global["force group"]}`,
    "admin group": global["admin group"] && `@${global["admin group"]}`,
  };
  return Object.entries(named).filter(([, name]) => name !== "" && !exists(name, global))
    .map(([option, name]) => failure(`"${option}": the host does not know ${name}`, remedy(name)));
}

/** Names in a volume's lists that match nobody. `others` are those of afpd's password file. */
export function examineLists(
  options: VolumeOptions,
  global: GlobalOptions,
  others: ReadonlySet<string>,
): Observation[] {
  // The lists ignore letter case, and the host's lookups do not.
  const known = (name: string): boolean =>
    others.has(name.toLowerCase()) || exists(name, global) || exists(name.toLowerCase(), global);
  return LISTS.flatMap((list) =>
    options[list].filter((name) => !known(name))
      .map((name) => warning(`"${list}": the host does not know ${name}`, remedy(name)))
  );
}
