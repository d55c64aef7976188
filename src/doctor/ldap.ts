import type { GlobalOptions } from "../config/mod.ts";
import { ldapProblems, type LdapServer, ldapServers } from "../ldap-uuid/ldap_settings.ts";
import { SILENT_LOG } from "../log/log.ts";
import { causeOf } from "../server/cause.ts";
import { failure, fine, type Observation, warning } from "./observation.ts";

const REMEDIES: readonly [RegExp, string][] = [
  [/credentials|DNSyntax|AuthError|access/i, 'check "ldap auth dn" and "ldap auth pw"'],
  [/NoSuchObject/, 'check "ldap userbase" and "ldap groupbase"'],
  [/cert|issuer|altname/i, 'name the server as its certificate does, and its CA in "ldap ca file"'],
  [/confidential|strong/i, 'use ldaps://, or set "ldap starttls = yes"'],
  [/filter/, "write the filter as RFC 4515 has it, such as (objectClass=posixAccount)"],
  [/./, 'check "ldap uri", and that the server runs and can be reached from this host'],
];

/** Each server is asked alone, since afpd falls back on the next without a word to its users. */
async function examineServer(server: LdapServer, global: GlobalOptions): Promise<Observation[]> {
  const { LdapRecords } = await import("../ldap-uuid/ldap_records.ts");
  const found: Observation[] = [];
  try {
    const records = new LdapRecords({ ...global, "ldap uri": [server.uri] }, SILENT_LOG);
    try {
      for (const kind of ["user", "group"] as const) {
        const name = await records.sample(kind);
        found.push(
          name !== null ? fine(`${server.uri} gives the UUID of the ${kind} ${name}`) : warning(
            `${server.uri} has no ${kind} with a name and a UUID under ${
              global[`ldap ${kind}base`]
            }`,
            `check the base, scope and filter of ${kind}s, the "ldap uuid" options, ` +
              "and what the bind may read",
          ),
        );
      }
    } finally {
      records.close();
    }
  } catch (error) {
    const cause = causeOf(error);
    found.push(failure(cause, REMEDIES.find(([sign]) => sign.test(cause))![1]));
  }
  const binds = global["ldap auth method"] === "simple" && global["ldap auth pw"] !== "";
  const local = server.path || /^(localhost|127\.[\d.]+|::1)$/.test(server.host);
  if (binds && !local && !server.ldaps && !global["ldap starttls"]) {
    const remedy = 'use ldaps://, or set "ldap starttls = yes"';
    found.push(warning(`the password goes to ${server.uri} in clear`, remedy));
  }
  return found;
}

/** Whether each LDAP server answers the searches that afpd makes. */
export async function examineLdap(global: GlobalOptions): Promise<Observation[]> {
  if (global["ldap uri"].length === 0) return [];
  const problems = ldapProblems(global);
  if (problems.length > 0) {
    return [failure(`LDAP is off: ${problems.join("; ")}`, 'mend these, or remove "ldap uri"')];
  }
  return (await Promise.all(ldapServers(global).map((one) => examineServer(one, global)))).flat();
}
