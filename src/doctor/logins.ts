import { PasswordFile } from "../accounts/password_file/password_file.ts";
import type { GlobalOptions } from "../config/mod.ts";
import { causeOf } from "../server/cause.ts";
import { ownUid } from "../host/granted.ts";
import { failure, fine, type Observation } from "./observation.ts";
import { exposed } from "./paths.ts";

const PASSWORDLESS = ["uams_guest.so", "uams_gss.so"];

function passwordFile(global: GlobalOptions, isOnlySource: boolean): Observation[] {
  const file = new PasswordFile(global["afpd passwd file"], global["mac charset"]);
  let users: number;
  try {
    users = file.entries().length;
  } catch (error) {
    return [failure(causeOf(error), 'mend the file, or name another with "afpd passwd file"')];
  }
  if (users > 0) {
    return [
      fine(`${file.path} has ${users} user${users === 1 ? "" : "s"}`),
      ...exposed(file.path, "the password hashes"),
      ...exposed(file.keyPath, "the key"),
    ];
  }
  if (!isOnlySource || global["uam list"].every((uam) => PASSWORDLESS.includes(uam))) return [];
  return [failure(
    `nobody can log in with a password: ${file.path} has no users`,
    "afpd passwd add NAME; or run afpd as root on Linux, for the host's accounts",
  )];
}

/** Where passwords are checked, and whether the accounts that options name exist. */
export async function examineLogins(
  global: GlobalOptions,
  system: boolean,
): Promise<Observation[]> {
  if (!system || ownUid() !== 0) return passwordFile(global, true);
  const { examinePam } = await import("./pam.ts");
  const { examineAccounts } = await import("./accounts.ts");
  return [...examinePam(), ...examineAccounts(global), ...passwordFile(global, false)];
}
