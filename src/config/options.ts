// The table of options. Parsing, `afpd check`, the types and the reference pages all come from it.
import type { InertOption, Option, Scope } from "./option.ts";
import { LDAP_OPTIONS } from "./options/ldap.ts";
import { LOGIN_OPTIONS } from "./options/logins.ts";
import { NETWORK_OPTIONS } from "./options/network.ts";
import { EVENT_OPTIONS, LOG_OPTIONS, SEARCH_OPTIONS } from "./options/reporting.ts";
import { CATALOG_OPTIONS, METADATA_OPTIONS } from "./options/storage.ts";
import { ACCESS_OPTIONS, VOLUME_OPTIONS } from "./options/volumes.ts";

type Rows = Readonly<Record<string, Option | InertOption>>;

const TOPICS = {
  "Volumes": VOLUME_OPTIONS,
  "Access": ACCESS_OPTIONS,
  "Logins": LOGIN_OPTIONS,
  "Network": NETWORK_OPTIONS,
  "Names and metadata": METADATA_OPTIONS,
  "Catalog": CATALOG_OPTIONS,
  "LDAP": LDAP_OPTIONS,
  "Logs": LOG_OPTIONS,
  "Change events": EVENT_OPTIONS,
  "Search": SEARCH_OPTIONS,
};

/** The options by topic, in the order of the reference page. */
export const OPTION_TOPICS: Readonly<Record<string, Rows>> = TOPICS;

/** Every option by name. */
export const OPTIONS: ReadonlyMap<string, Option | InertOption> = new Map(
  Object.values(OPTION_TOPICS).flatMap((rows) => Object.entries(rows)),
);

/** Older names, each with the option that it sets. */
export const OLDER_NAMES: ReadonlyMap<string, string> = new Map([
  ["zeroconf name", "server name"],
  ["ldap server", "ldap uri"],
]);

type Merged<Union> = (Union extends unknown ? (each: Union) => void : never) extends
  (all: infer All) => void ? All : never;

type Table = Merged<typeof TOPICS[keyof typeof TOPICS]>;

type Values<S extends Scope> = {
  [Name in keyof Table as Table[Name] extends Option<unknown, S> ? Name : never]:
    Table[Name] extends Option<infer T> ? T : never;
};

/** The options of `[Global]`, with defaults filled in. Plain data. */
export type GlobalOptions = Values<"G" | "G/V"> & {
  /** The names of the options that the file sets. */
  given: string[];
};

/** The options of one volume, with its preset, `[Global]` and defaults filled in. Plain data. */
export type VolumeOptions = Values<"V" | "G/V" | "H">;

/** Whether the option works, as against being only accepted. */
export function works(row: Option | InertOption | undefined): row is Option {
  return row !== undefined && "type" in row;
}

function defaults(wanted: (scope: Scope) => boolean): Record<string, unknown> {
  return Object.fromEntries(
    [...OPTIONS].flatMap(([name, row]) =>
      works(row) && wanted(row.scope) ? [[name, row.type.parse(row.default, () => {})]] : []
    ),
  );
}

/** The table's own defaults for `[Global]`. Those that follow from something else are empty. */
export function globalDefaults(): GlobalOptions {
  const values = defaults((scope) => scope.startsWith("G")) as Values<"G" | "G/V">;
  return { ...values, given: [] };
}

/** The table's own defaults for a volume. Those that follow from something else are empty. */
export function volumeDefaults(): VolumeOptions {
  return defaults((scope) => scope !== "G") as VolumeOptions;
}

/** A copy without passwords, for the roles that have no use for them. */
export function withoutSecrets(global: GlobalOptions): GlobalOptions {
  const secrets = [...OPTIONS].filter(([name, row]) => name in global && works(row) && row.secret);
  return { ...global, ...Object.fromEntries(secrets.map(([name]) => [name, ""])) };
}
