// From the sections of the file to the volumes that one user gets.
import { basename, join } from "node:path";
import type { Account } from "../accounts/account.ts";
import { type Log, SILENT_LOG } from "../log/log.ts";
import type { Config, ServedVolume, VolumeSection } from "./config.ts";
import { folderProblem, isWithin, realPath, spelledAsOnDisk } from "./files.ts";
import { matchesHost } from "./hosts.ts";
import type { GlobalOptions, VolumeOptions } from "./options.ts";
import { nameKey } from "./read_sections.ts";
import { expand, type Variables, variablesIn, variesByUser } from "./variables.ts";

/** Where a connection comes from. */
export interface Client {
  address: string;
  port: number;
}

/** A volume before anyone has logged in. */
export interface ConfiguredVolume extends ServedVolume {
  /** Whether its path differs between users. The variables of users are then left in it. */
  perUser: boolean;
}

function serverVariables(global: GlobalOptions): Variables {
  return { h: global.hostname, s: global["server name"] };
}

function userVariables(global: GlobalOptions, account: Account, client: Client): Variables {
  const separator = global["nt separator"];
  const domainEnd = separator === "" ? -1 : account.name.indexOf(separator);
  const address = client.address.replace(/^::ffff:(?=[\d.]+$)/i, "");
  return {
    ...serverVariables(global),
    u: domainEnd < 0 ? account.name : account.name.slice(domainEnd + separator.length),
    f: account.fullName,
    g: account.groupNames[0] || String(account.gid),
    i: address,
    c: `${address}:${client.port}`,
  };
}

/** Whether each variable in a path stays one plain name. Users can edit their own full names. */
function keepsToPath(template: string, variables: Variables): boolean {
  return variablesIn(template).every((letter) =>
    letter === "d" || !/^\.*$|[/\0]/.test(variables[letter] ?? letter)
  );
}

function serve(section: VolumeSection, known: Variables, home = ""): ServedVolume | null {
  const { options } = section;
  const inPath = { ...known, v: expand(section.name, known) };
  if (!keepsToPath(options.path, inPath)) return null;
  const path = join(home, expand(options.path, inPath));
  const real = options["stat vol"]
    ? realPath(spelledAsOnDisk(path))
    : path.replace(/(?<=.)\/$/, "");
  const ofPath = { ...known, d: real, b: basename(real) };
  const name = expand(section.name, { ...ofPath, v: ofPath.b }).normalize().replace(
    /[:\p{Cc}]/gu,
    "-",
  );
  const variables = { ...ofPath, v: name };
  const inCatalogPath = { ...variables, v: name.replaceAll("/", ":") };
  if (name === "" || !keepsToPath(options["vol dbpath"], inCatalogPath)) return null;
  return {
    name,
    path: real,
    readOnly: options["read only"] || options["cnid scheme"] === "last",
    options: {
      ...options,
      "path": real,
      "volume name": name,
      "vol dbpath": expand(options["vol dbpath"], inCatalogPath),
    },
    variables,
  };
}

/** One section as it stands before any login; null when its variables give no usable path. */
export function configuredVolume(
  global: GlobalOptions,
  section: VolumeSection,
): ConfiguredVolume | null {
  const volume = serve(section, serverVariables(global));
  const { path } = section.options;
  const perUser = variesByUser(path) ||
    variablesIn(path).includes("v") && variesByUser(section.name);
  return volume && { ...volume, perUser };
}

/** Every volume of the file but the homes, whoever may use it and whether or not it exists. */
export function configuredVolumes(config: Config): ConfiguredVolume[] {
  return config.volumes.flatMap((section) => configuredVolume(config.global, section) ?? []);
}

/** Why a volume is not listed for want of its folder, or null. `preexec` may yet make the folder. */
export function absence({ path, options }: ServedVolume): string | null {
  return options["stat vol"] && options.preexec === "" ? folderProblem(path) : null;
}

function isListed(list: readonly string[], account: Account): boolean {
  const groups = account.groupNames.map((group) => nameKey(`@${group}`));
  return list.map(nameKey).some((name) =>
    name[0] === "@" ? groups.includes(name) : name === nameKey(account.name)
  );
}

function admits(options: VolumeOptions, account: Account, { address }: Client): boolean {
  return !isListed(options["invalid users"], account) &&
    (options["valid users"].length === 0 || isListed(options["valid users"], account)) &&
    !matchesHost(options["hosts deny"], address) &&
    (options["hosts allow"].length === 0 || matchesHost(options["hosts allow"], address));
}

function mayWrite({ rolist, rwlist }: VolumeOptions, account: Account): boolean {
  return !isListed(rolist, account) && (rwlist.length === 0 || isListed(rwlist, account));
}

function homeOf(homes: VolumeSection, account: Account): string | null {
  if (account.guest || !account.home.startsWith("/")) return null;
  const home = realPath(account.home);
  return new RegExp(homes.options["basedir regex"]).test(home) ? home : null;
}

/** Whether one of two different folders lies in the other. */
export function areNested(first: string, second: string): boolean {
  return first !== second && (isWithin(first, second) || isWithin(second, first));
}

function clash(
  volume: ServedVolume,
  earlier: ServedVolume[],
  fixed: ServedVolume[],
): string | null {
  const twin = earlier.find(({ name, path }) =>
    nameKey(name) === nameKey(volume.name) || path === volume.path
  );
  if (twin) return `it has the same name or folder as ${twin.name}`;
  const nested = [...fixed, ...earlier].find(({ path }) => areNested(path, volume.path));
  return nested ? `it is nested with ${nested.name}` : null;
}

/**
 * The volumes that a user at a client may open, in the order of the file, with the home last. A
 * volume that the rules allow but that cannot be served is left out, with a line in the log.
 */
export function volumesFor(
  config: Config,
  account: Account,
  client: Client,
  log: Log = SILENT_LOG,
): ServedVolume[] {
  const variables = userVariables(config.global, account, client);
  const fixed = configuredVolumes(config).filter(({ perUser }) => !perUser);
  const served: ServedVolume[] = [];
  for (const section of [...config.volumes, ...config.homes ? [config.homes] : []]) {
    const home = section === config.homes ? homeOf(section, account) : "";
    if (home === null || !admits(section.options, account, client)) continue;
    const volume = serve(section, variables, home);
    const reason = volume === null
      ? "a variable in its path is empty or has a slash"
      : absence(volume) ?? clash(volume, served, fixed);
    if (volume && reason === null) {
      served.push({ ...volume, readOnly: volume.readOnly || !mayWrite(section.options, account) });
    } else {
      const fields = { volume: volume?.name ?? section.name, path: volume?.path };
      log.write("note", "volume left out", { ...fields, user: account.name, reason: reason! });
    }
  }
  return served;
}
