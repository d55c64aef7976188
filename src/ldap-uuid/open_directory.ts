import type { Account } from "../accounts/account.ts";
import type { GlobalOptions } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { FileNames } from "./file_names.ts";
import type { LdapRecords } from "./ldap_records.ts";
import { ldapProblems } from "./ldap_settings.ts";
import { NssNames } from "./nss_names.ts";
import { UuidDirectory } from "./uuid_directory.ts";

/** Null when no server is named. It fails, naming the option, when the options cannot work. */
export async function openLdap(global: GlobalOptions, log: Log): Promise<LdapRecords | null> {
  if (global["ldap uri"].length === 0) return null;
  const problems = ldapProblems(global);
  if (problems.length > 0) throw new Error(problems.join("; "));
  const { LdapRecords } = await import("./ldap_records.ts");
  return new LdapRecords(global, log);
}

/** A mistake in the LDAP options must not keep files from being served. */
function ldapOrNone(global: GlobalOptions, log: Log): Promise<LdapRecords | null> {
  return openLdap(global, log).catch((error: Error) => {
    log.write("error", "LDAP is off, and UUIDs are synthesised", { reason: error.message });
    return null;
  });
}

/** The directory of system mode, over NSS. Once open, it needs no permission but the network. */
export async function systemDirectory(global: GlobalOptions, log: Log): Promise<UuidDirectory> {
  return new UuidDirectory(new NssNames(), await ldapOrNone(global, log), global, log);
}

/** The directory of portable mode. `accounts` gives the server's own, which come first. */
export async function portableDirectory(
  global: GlobalOptions,
  log: Log,
  accounts: () => readonly Account[],
): Promise<UuidDirectory> {
  return new UuidDirectory(new FileNames(accounts), await ldapOrNone(global, log), global, log);
}
