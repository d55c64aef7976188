import type { Config, VolumeSection } from "./config.ts";
import { OPTIONS, type VolumeOptions, works } from "./options.ts";
import { defaultVolumeOptions } from "./resolve_options.ts";
import { permissions } from "./value_type.ts";
import { vetoedNames } from "./values.ts";
import { absence, configuredVolume } from "./volumes_for.ts";

/** These are in the heading, or have been resolved into the others. */
const NOT_LISTED = ["path", "volume name", "home name", "read only", "vol preset"];

/** A size as the file gives it, and as Finder shows it. */
export function describeMebibytes(size: number): string {
  const bytes = size * 2 ** 20;
  return `${size} MiB (${(bytes / 1e9).toFixed(2)} GB, ${bytes.toLocaleString("en-US")} bytes)`;
}

function describeValue(name: string, value: VolumeOptions[keyof VolumeOptions]): string {
  const row = OPTIONS.get(name);
  if (works(row) && row.secret) return "(set)";
  const type = works(row) ? row.type : null;
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "string") return value;
  if (typeof value === "number") {
    if (name === "vol size limit") return describeMebibytes(value);
    return type === permissions ? `0${value.toString(8).padStart(3, "0")}` : String(value);
  }
  if (type === vetoedNames) return `${value.join("/")}/`;
  return value.map((item) => /[\s,]/.test(item) ? `"${item}"` : item).join(", ");
}

function describe(name: string, path: string, state: string, options: VolumeOptions): string {
  const defaults = defaultVolumeOptions();
  const changed = (Object.keys(defaults) as (keyof VolumeOptions)[]).filter((option) =>
    !NOT_LISTED.includes(option) && String(options[option]) !== String(defaults[option])
  );
  return [
    `[${name}] ${state}`,
    `  path = ${path}`,
    ...changed.map((option) => `  ${option} = ${describeValue(option, options[option])}`),
  ].map((line) => line.replace(/\p{Cc}/gu, " ")).join("\n");
}

function access(options: VolumeOptions): string {
  if (options["read only"] || options["cnid scheme"] === "last") return "read-only";
  const listed = options.rolist.length + options.rwlist.length > 0;
  return listed ? "read-write for some users" : "read-write";
}

function describeHomes({ name, options }: VolumeSection): string {
  const path = options.path === "" ? "~" : `~/${options.path.replace(/^\/+/, "")}`;
  return describe(name, path, `${access(options)}, one for each user`, options);
}

/** A paragraph for each volume: its name, its folder, and each option that is not the default. */
export function describeVolumes(config: Config): string[] {
  const volumes = config.volumes.flatMap((section) => {
    const volume = configuredVolume(config.global, section);
    if (!volume) return [];
    const { name, path, options, perUser } = volume;
    const absent = perUser ? null : absence(volume);
    const state = absent
      ? `not served: ${absent}`
      : `${access(options)}${perUser ? ", one for each user" : ""}`;
    return [describe(name, path, state, options)];
  });
  return config.homes ? [...volumes, describeHomes(config.homes)] : volumes;
}
