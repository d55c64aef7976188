import { existsSync } from "node:fs";
import { keytabPath } from "../accounts/kerberos/keytab_path.ts";
import type { GlobalOptions } from "../config/mod.ts";
import { causeOf } from "../server/cause.ts";
import { failure, fine, note, type Observation, warning } from "./observation.ts";
import { exposed } from "./paths.ts";

function remedyFor(cause: string): string {
  if (cause.includes("libkrb5")) return "install MIT Kerberos's libraries (libgssapi-krb5-2)";
  if (cause.startsWith("krb5.conf")) return "mend /etc/krb5.conf";
  return "export the key of afpserver/HOST with kadmin's ktadd or net ads keytab add, " +
    'and check "k5 keytab", "k5 service", "k5 realm" and "fqdn"';
}

/** Whether the keytab has a key for the service. The KDC is not asked. */
export async function examineKeytab(
  global: GlobalOptions,
  system: boolean,
): Promise<Observation[]> {
  const named = global["k5 keytab"] !== "";
  if (!global["uam list"].includes("uams_gss.so")) {
    return named ? [warning('"k5 keytab" is not used', 'add uams_gss.so to "uam list"')] : [];
  }
  const path = keytabPath(global);
  const asked = named || global.given.includes("uam list");
  if (!system) {
    return asked ? [failure("Kerberos needs system mode", "run on Linux with deno run -A")] : [];
  }
  if (!asked && !existsSync(path)) return [];
  try {
    const { principal } = (await import("../accounts/kerberos/keytab.ts")).loadKeytab(global);
    return [fine(`${path} has the key of ${principal}`), ...exposed(path, "the keys")];
  } catch (error) {
    const text = `cannot use the keytab ${path}: ${causeOf(error)}`;
    return [asked ? failure(text, remedyFor(causeOf(error))) : note(`off; ${text}`)];
  }
}
