/** What the `ldap` options amount to. Nothing here loads the LDAP client. */
import { LDAP_NEEDS } from "../config/ldap_needs.ts";
import type { GlobalOptions } from "../config/mod.ts";

/** One item of `ldap uri`. An `ldapi://` server has a `path`, and no host or port. */
export interface LdapServer {
  uri: string;
  /** Whether TLS starts with the connection. */
  ldaps: boolean;
  host: string;
  port: number;
  path?: string;
}

const REQUIRED = ["ldap uri", ...LDAP_NEEDS] as const;

const DEFAULT_SOCKET = "/run/slapd/ldapi";

function parseServer(uri: string): LdapServer {
  const socket = uri.match(/^ldapi:\/*([^/]*)/i)?.[1];
  if (socket !== undefined) {
    const path = socket.replace(/%([0-7][0-9a-f])/gi, decodeURIComponent) || DEFAULT_SOCKET;
    return { uri, ldaps: false, host: "", port: 0, path };
  }
  const url = new URL(uri);
  const ldaps = url.protocol === "ldaps:";
  const host = url.hostname.replace(/^\[|\]$/g, "") || "localhost";
  return { uri, ldaps, host, port: Number(url.port) || (ldaps ? 636 : 389) };
}

/** Why LDAP cannot be used with these options; empty when it can. */
export function ldapProblems(global: GlobalOptions): string[] {
  const problems = REQUIRED.filter((name) => global[name].length === 0)
    .map((name) => `"${name}" is not set`);
  if (global["ldap auth method"] === "simple") {
    // A server takes a bind without a password for an anonymous one, and reports success.
    if (global["ldap auth dn"] !== "" && global["ldap auth pw"] === "") {
      problems.push(`"ldap auth dn" is set and "ldap auth pw" is not`);
    }
  }
  if (global["ldap uuid string"].match(/x/gi)?.length !== 32) {
    problems.push(`"ldap uuid string" must have 32 x`);
  }
  return problems;
}

/** The servers that will be asked, in order; none when LDAP is off. */
export function ldapServers(global: GlobalOptions): LdapServer[] {
  return ldapProblems(global).length > 0 ? [] : global["ldap uri"].map(parseServer);
}
