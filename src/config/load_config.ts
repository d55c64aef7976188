import { basename, isAbsolute, resolve } from "node:path";
import { mayRead } from "../host/granted.ts";
import type { Config, LoadedConfig, VolumeSection } from "./config.ts";
import { checkGlobal, checkVolumes } from "./cross_check.ts";
import { parseExtensionMap } from "./extension_map.ts";
import { causeOf, isFile, MAX_CONFIG_BYTES, readBounded } from "./files.ts";
import { Findings, hasErrors, type Place, quoted } from "./finding.ts";
import { editDistance } from "./nearest.ts";
import { OPTIONS, works } from "./options.ts";
import { type Contents, nameKey, readSections, type Section } from "./read_sections.ts";
import { readSettings, type Settings } from "./read_settings.ts";
import { resolveGlobal, resolveVolume } from "./resolve_options.ts";

/** Where afp.conf is looked for when none is named. */
export const CONFIG_PATHS: readonly string[] = [
  "/etc/netatalk/afp.conf",
  "/etc/afp.conf",
  "/srv/afp.conf",
];

const MAX_SECTIONS = 1000;
const NO_SETTINGS: Settings = new Map();

/** Options that came with Netatalk 4.2, which also changed what quotes mean. */
const NEW_DIALECT_MARKS = ["volume name", "server name"];

type CheckedSection = Section & { settings: Settings };
type Sections = ReadonlyMap<string, CheckedSection>;

function checkSections(sections: Map<string, Section>, findings: Findings): Sections {
  const all = [...sections];
  if (all.length > MAX_SECTIONS) {
    findings.add("error", all[MAX_SECTIONS][1], `there are more than ${MAX_SECTIONS} sections`);
  }
  const newDialect = all.some(([, { entries }]) =>
    entries.some(({ name }) => NEW_DIALECT_MARKS.includes(name))
  );
  return new Map(
    all.slice(0, MAX_SECTIONS).map((
      [key, section],
    ) => [key, { ...section, settings: readSettings(section, newDialect, findings) }]),
  );
}

/** The section that `vol preset` names in these settings. */
function presetOf(settings: Settings, sections: Sections, findings: Findings): Settings {
  const setting = settings.get("vol preset");
  if (!setting?.value) return NO_SETTINGS;
  const name = setting.value as string;
  const preset = sections.get(nameKey(name))?.settings;
  if (!preset) findings.add("error", setting, `"vol preset": there is no section [${name}]`);
  const further = preset?.get("vol preset");
  if (further?.value && !preset!.has("path")) {
    findings.add("warning", further, '"vol preset" has no effect in a preset: they do not chain');
  }
  return preset ?? NO_SETTINGS;
}

function reportUnused(section: CheckedSection, findings: Findings): void {
  const key = nameKey(section.name).slice(0, 40);
  const meant = ["Global", "Homes"].find((name) => editDistance(key, name.toLowerCase()) <= 2);
  const hint = meant ? `; is [${meant}] meant?` : "";
  const message = `section ${quoted(section.name)} has no "path" and is no volume's preset${hint}`;
  findings.add("warning", section, message);
}

function addVolumes(config: Config, sections: Sections, findings: Findings): void {
  const global = sections.get("global")?.settings ?? NO_SETTINGS;
  const globalPreset = presetOf(global, sections, findings);
  const presets = new Set([globalPreset]);
  const pathless: CheckedSection[] = [];
  for (const [key, section] of sections) {
    const { settings } = section;
    if (key === "global") continue;
    if (key !== "homes" && !settings.get("path")?.value) {
      pathless.push(section);
      continue;
    }
    const own = settings.has("vol preset");
    const preset = own ? presetOf(settings, sections, findings) : globalPreset;
    presets.add(preset);
    const options = resolveVolume(global, preset, settings);
    const { file, line } = settings.get("path") ?? section;
    const name = key === "homes" ? options["home name"] : options["volume name"] || section.name;
    const volume: VolumeSection = { name, place: { file, line }, options };
    if (key !== "homes") config.volumes.push(volume);
    else if (options["basedir regex"] !== "") config.homes = volume;
    else findings.add("warning", section, '[Homes] shares nothing without "basedir regex"');
  }
  for (const section of pathless) {
    if (!presets.has(section.settings)) reportUnused(section, findings);
  }
}

function addExtensions(config: Config, place: Place, findings: Findings): void {
  const file = config.global["extmap file"];
  if (!config.global.given.includes("extmap file") && !(file && isFile(file))) return;
  try {
    config.extensions = parseExtensionMap(readBounded(file, MAX_CONFIG_BYTES), file, findings);
  } catch (error) {
    findings.add("warning", place, `"extmap file": cannot read ${file}: ${causeOf(error)}`);
  }
}

function fullPath(file: string): string {
  return file === "" || isAbsolute(file) || !mayRead(".") ? file : resolve(file);
}

function build(read: Contents, file: string, findings: Findings): LoadedConfig {
  const sections = checkSections(read.sections, findings);
  const settings = sections.get("global")?.settings ?? NO_SETTINGS;
  const placeOf = (name: string): Place => settings.get(name) ?? { file, line: 0 };
  const path = fullPath(file);
  const files = [path, ...read.included].filter((one) => one !== "").map(fullPath);
  const global = resolveGlobal(settings, path);
  const config: Config = { path, files, global, volumes: [], homes: null, extensions: [] };
  addVolumes(config, sections, findings);
  addExtensions(config, placeOf("extmap file"), findings);
  checkGlobal(global, placeOf, findings);
  checkVolumes(config, findings);
  if (config.volumes.length === 0 && !config.homes && !hasErrors(findings.list())) {
    findings.add("warning", { file, line: 0 }, 'nothing is shared: no section has a "path"');
  }
  return { config, findings: findings.list() };
}

/**
 * Reads a configuration from its text or its bytes. `path` names it in findings, and is where
 * `include` and the files beside afp.conf are looked for. It never throws for what the text holds.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { parseConfig } from "./load_config.ts";
 * const { config } = parseConfig("[Archive]\npath = /srv/$u\nread only = on", "");
 * strictEqual(config.volumes[0].options["read only"], true);
 * ```
 */
export function parseConfig(text: string | Uint8Array, path = ""): LoadedConfig {
  const findings = new Findings();
  const bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  return build(readSections(bytes, path, findings), path, findings);
}

/** Reads afp.conf. A file that cannot be read gives an error among the findings. */
export function loadConfig(path: string): LoadedConfig {
  let bytes;
  try {
    bytes = readBounded(path, MAX_CONFIG_BYTES);
  } catch (error) {
    const findings = new Findings();
    findings.add("error", { file: path, line: 0 }, `cannot read it: ${causeOf(error)}`);
    return build({ sections: new Map(), included: [] }, path, findings);
  }
  return parseConfig(bytes, path);
}

/** The first of `CONFIG_PATHS` that Deno lets this process read, or null. */
export function findConfigFile(): string | null {
  return CONFIG_PATHS.find(isFile) ?? null;
}

/** Loads the file that a command was given, or else the usual one. It throws when there is none. */
export function chosenConfig(path: string | undefined): LoadedConfig {
  const file = path ?? findConfigFile();
  if (file !== null) return loadConfig(file);
  throw new Error(`no configuration at ${CONFIG_PATHS.join(", ")}; name one with -F FILE`);
}

/** Options by name, each with a value as it would be written in afp.conf. */
export type OptionValues = Readonly<Record<string, string | number | boolean | undefined>>;

/**
 * The configuration that shares one folder with no file. `options` may hold those of `[Global]` and
 * those of the volume alike. The volume is named after the folder unless they say otherwise.
 */
export function shareConfig(folder: string, options: OptionValues = {}): LoadedConfig {
  const place = { file: "", line: 0 };
  const path = isAbsolute(folder) ? folder : resolve(folder);
  const literal = (text: string) => text.replaceAll("$", () => "$$");
  const name = literal(basename(path).replaceAll(":", "-")) || "Share";
  const global: Section = { ...place, name: "Global", entries: [] };
  const volume: Section = { ...place, name: "Share", entries: [] };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const values = new Map([["volume name", name], ...given, ["path", literal(path)]]);
  for (const [name, value] of values) {
    const row = OPTIONS.get(name);
    const text = works(row) && row.type.kind === "text";
    const raw = text ? `"${String(value).replace(/["\\]/g, "\\$&")}"` : String(value);
    (row?.scope.startsWith("G") ? global : volume).entries.push({ ...place, name, raw });
  }
  const sections = new Map([["global", global], ["share", volume]]);
  return build({ sections, included: [] }, "", new Findings());
}
