/** `force user`, `force group`, `admin group` and `guest account`. */
import type { Account } from "../account.ts";
import type { Rules } from "./orders.ts";
import { groupId, groupName, type User, userInDomains } from "./users.ts";

/** It throws, so that a mistake in the option lets nobody in under the wrong identity. */
export function configuredUser(option: "force user" | "guest account", rules: Rules): User {
  const user = userInDomains(rules[option], rules);
  if (!user) throw new Error(`"${option}": there is no user ${rules[option]}`);
  if (user.uid === 0) throw new Error(`"${option}" may not be root; use "admin group"`);
  return user;
}

export function configuredGroup(option: "force group" | "admin group", rules: Rules): number {
  const gid = groupId(rules[option].replace(/^@/, ""));
  if (gid === null) throw new Error(`"${option}": there is no group ${rules[option]}`);
  return gid;
}

/** The account keeps its name and its groups, which the rules of the volumes go by. */
export function forced(account: Account, rules: Rules): Account {
  const uid = rules["force user"] ? configuredUser("force user", rules).uid : account.uid;
  if (!rules["force group"]) return { ...account, uid };
  const gid = configuredGroup("force group", rules);
  const others = (_: unknown, index: number): boolean => account.groups[index] !== gid;
  return {
    ...account,
    uid,
    gid,
    groups: [gid, ...account.groups.filter(others)],
    groupNames: [groupName(gid), ...account.groupNames.filter(others)],
  };
}

/** For a user of the host. A group that does not exist makes nobody an administrator. */
export function actingAs(account: Account, rules: Rules): Account {
  const admins = rules["admin group"] ? groupId(rules["admin group"].replace(/^@/, "")) : null;
  const acting = forced(account, rules);
  return admins !== null && account.groups.includes(admins) ? { ...acting, uid: 0 } : acting;
}
