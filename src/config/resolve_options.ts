// Fills in what a section leaves unset: from its preset, from [Global], and from the defaults.
import { dirname, join } from "node:path";
import {
  globalDefaults,
  type GlobalOptions,
  OPTIONS,
  volumeDefaults,
  type VolumeOptions,
  works,
} from "./options.ts";
import type { Settings } from "./read_settings.ts";

const FILES_BESIDE_CONFIG = [
  ["afpd passwd file", "afpd.passwd"],
  ["passwd file", "afppasswd"],
  ["srp passwd file", "afppasswd.srp"],
  ["extmap file", "extmap.conf"],
] as const;

function hostname(): string {
  const { state } = Deno.permissions.querySync({ name: "sys", kind: "hostname" });
  return state === "granted" && Deno.hostname().split(".")[0] || "afpd";
}

function assign(options: object, settings: Settings, wanted: (name: string) => boolean): void {
  for (const [name, { value }] of settings) {
    if (name in options && wanted(name)) Object.assign(options, { [name]: value });
  }
}

function inheritable(name: string): boolean {
  const row = OPTIONS.get(name);
  return works(row) && !row.ownSection;
}

/** The options of `[Global]` in the file at `path`, which may be empty text. */
export function resolveGlobal(settings: Settings, path: string): GlobalOptions {
  const global = globalDefaults();
  assign(global, settings, () => true);
  global.given = [...settings].filter(([name, { value }]) => name in global && value !== "")
    .map(([name]) => name);
  global.hostname ||= hostname();
  global["server name"] ||= global.hostname;
  global["vol charset"] ||= global["unix charset"];
  for (const [name, file] of FILES_BESIDE_CONFIG) {
    global[name] ||= path && join(dirname(path), file);
  }
  return global;
}

/** The options of a volume, from the settings of `[Global]`, of its preset and of its section. */
export function resolveVolume(global: Settings, preset: Settings, own: Settings): VolumeOptions {
  const options = volumeDefaults();
  assign(options, global, inheritable);
  if (/^[^$]+$/.test(options["vol dbpath"])) {
    options["vol dbpath"] = join(options["vol dbpath"], "$v");
  }
  assign(options, preset, (name) => inheritable(name) && name !== "vol preset");
  assign(options, own, () => true);
  options["vol charset"] ||= global.get("unix charset")?.value as string ?? "UTF8";
  if (options.ea === "ad" && !own.has("appledouble") && !preset.has("appledouble")) {
    options.appledouble = "v2";
  }
  return options;
}

/** The options of an empty `[Global]`. */
export function defaultGlobalOptions(): GlobalOptions {
  return resolveGlobal(new Map(), "");
}

/** The options of a volume that sets none. */
export function defaultVolumeOptions(): VolumeOptions {
  return resolveVolume(new Map(), new Map(), new Map());
}
