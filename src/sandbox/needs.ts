/** What a configuration asks for beyond the fixed grants of permissions.json. */
import { dirname } from "node:path";
import { keytabPath } from "../accounts/kerberos/keytab_path.ts";
import type { CatalogHome } from "../cnid/address.ts";
import {
  type Config,
  configuredVolumes,
  type GlobalOptions,
  parseEndpoint,
} from "../config/mod.ts";
import { realPath } from "../config/files.ts";
import { ldapServers } from "../ldap-uuid/ldap_settings.ts";
import type { Needs, Role } from "./policy.ts";

const MYSQL_PORT = 3306;
/** Where systems keep the certificates that /etc links to. */
const CERTIFICATES = ["/usr/share/ca-certificates", "/usr/local/share/ca-certificates"];

export function target(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The folder above the first variable of a path. */
export function fixedPart(path: string): string {
  return path.includes("$") ? dirname(`${path.slice(0, path.indexOf("$"))}x`) : path;
}

function mysqlTarget(text: string): string {
  if (text.startsWith("/")) return text;
  const { host, port = MYSQL_PORT } = parseEndpoint(text || "localhost");
  return target(host, port);
}

/** For a catalog role that serves one home. */
export function catalogNeeds(home: CatalogHome): Needs {
  if (home.kind === "sqlite") return { write: [home.folder] };
  return home.kind === "mysql" ? { connect: [mysqlTarget(home.host)] } : {};
}

function allCatalogNeeds(config: Config, state: string | null): Needs {
  const volumes = [...configuredVolumes(config), ...config.homes ? [config.homes] : []];
  const of = (scheme: string): typeof volumes =>
    volumes.filter(({ options }) => options["cnid scheme"] === scheme);
  return {
    write: of("sqlite").flatMap(({ options }) => fixedPart(options["vol dbpath"]) || (state ?? [])),
    connect: of("mysql").length > 0 ? [mysqlTarget(config.global["cnid mysql host"])] : [],
  };
}

function directoryNeeds(global: GlobalOptions): Needs {
  const connect = ldapServers(global).map(({ path, host, port }) => path ?? target(host, port));
  const authority = global["ldap ca file"];
  return connect.length > 0 ? { connect, read: authority ? [authority] : CERTIFICATES } : {};
}

/** The folder that holds the homes, as far as `basedir regex` plainly says. */
export function homesFolder({ homes }: Config): string | undefined {
  return homes?.options["basedir regex"].match(/^\^?(\/[\w/-]+?)\/?\$?$/)?.[1];
}

/**
 * The password file and the keytab are replaced whole when they change, so their folders count. PAM
 * may make home folders.
 */
function systemVerifierNeeds(config: Config): Needs {
  const { global } = config;
  const folders = (...files: string[]): string[] => [
    ...new Set(files.filter(Boolean).flatMap((file) => [file, realPath(file)]).map(dirname)),
  ];
  const passwords = global["afpd passwd file"];
  return {
    read: folders(passwords, global["passwd file"], global["srp passwd file"], keytabPath(global)),
    write: [
      ...global["set password"] ? ["/etc", ...folders(passwords)] : [],
      homesFolder(config) ?? [],
    ].flat(),
  };
}

/** For every role but the session, whose needs `volumeNeeds` gives. */
export function needsOf(role: Role, config: Config, state: string | null): Needs {
  const { global } = config;
  if (role === "catalog") return allCatalogNeeds(config, state);
  if (role === "directory") return directoryNeeds(global);
  return role === "system-verifier" ? systemVerifierNeeds(config) : {};
}

/** Whether the configuration names a program to run. */
export function runsPrograms({ global, volumes, homes }: Config): boolean {
  return global["fce notify script"] !== "" ||
    [...volumes, ...homes ? [homes] : []].some(({ options }) =>
      options.preexec !== "" || options.postexec !== ""
    );
}
