// From the lines of one section to checked values.
import { BadValue, type Findings, type Place, quoted } from "./finding.ts";
import type { InertOption, Option, Scope } from "./option.ts";
import { optionName } from "./option_name.ts";
import { OPTIONS, works } from "./options.ts";
import { type Entry, nameKey, type Section } from "./read_sections.ts";
import { valueText } from "./value_text.ts";
import type { Warn } from "./value_type.ts";

/** A value, and the line that set it. */
export interface Setting extends Place {
  value: unknown;
}

/** The settings of one section, by option name. */
export type Settings = Map<string, Setting>;

const DENYING_LISTS = ["invalid users", "rolist"];
const SWITCHED_OFF = /^(|n|no|f|false|off|0)$/i;

/**
 * A list of users that is one quoted string is one name up to Netatalk 4.1, and several from 4.2 on.
 * This gives the list that was meant; where that is unclear, a list that denies gets both readings.
 */
function unquotedNames(name: string, text: string, newDialect: boolean, warn: Warn): string {
  if (!/\s/.test(text) || /[",]|\s@/.test(text)) return text;
  if (text[0] === "@") return `"${text}"`;
  const both = DENYING_LISTS.includes(name);
  const reading = both ? "one name and as several" : newDialect ? "several names" : "one name";
  warn(
    `${quoted(text)} is read as ${reading}; write several without quotes, ` +
      "or one with a comma after its closing quote",
  );
  return both ? `"${text}" ${text}` : newDialect ? text : `"${text}"`;
}

function reportInert(name: string, row: InertOption, entry: Entry, findings: Findings): void {
  const { text } = valueText(entry.raw, "word", () => {});
  if (text === "") return;
  const severity = SWITCHED_OFF.test(text) ? "note" : row.severity;
  const verdict = severity === "error" ? "cannot be honoured" : "has no effect here";
  findings.add(severity, entry, `"${name}" ${verdict}: ${row.reason.replaceAll("`", '"')}`);
}

/** Whether the option counts in a section of this scope. It reports one that is out of place. */
function belongs(name: string, row: Option, scope: Scope, at: Entry, findings: Findings): boolean {
  if (row.scope === "G/V" || row.scope === scope || row.scope === "V" && scope === "H") return true;
  const restricts = row.restricts && at.raw !== "";
  if (restricts && row.scope === "V") {
    findings.add(
      "warning",
      at,
      `"${name}" is an option of volumes; here it holds for each volume that does not set it`,
    );
    return true;
  }
  const home = { G: "[Global]", V: "a volume or a preset", H: "[Homes]" }[row.scope];
  const message = `"${name}" has no effect in this section; move it to ${home}`;
  findings.add(restricts ? "error" : "warning", at, message);
  return false;
}

/** The value of a line; undefined when it is empty in a way that leaves the option unset. */
function valueOf(name: string, row: Option, raw: string, newDialect: boolean, warn: Warn): unknown {
  const { kind } = row.type;
  const { text, doubleQuoted } = valueText(raw, kind, warn);
  if (text === "" && (kind === "word" || kind === "text" && row.default !== "")) return undefined;
  const names = kind === "names" && doubleQuoted;
  return row.type.parse(names ? unquotedNames(name, text, newDialect, warn) : text, warn);
}

/** Checks each line of a section. `newDialect` says that the file is for Netatalk 4.2 or later. */
export function readSettings(section: Section, newDialect: boolean, findings: Findings): Settings {
  const key = nameKey(section.name);
  const scope = key === "global" ? "G" : key === "homes" ? "H" : "V";
  const settings: Settings = new Map();
  for (const entry of section.entries) {
    const name = findings.full ? null : optionName(entry, findings);
    if (name === null) continue;
    const row = OPTIONS.get(name)!;
    if (!works(row)) {
      reportInert(name, row, entry, findings);
      continue;
    }
    if (!belongs(name, row, scope, entry, findings)) continue;
    const warn = (message: string) => findings.add("warning", entry, `"${name}": ${message}`);
    let value;
    try {
      value = valueOf(name, row, entry.raw, newDialect, warn);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      findings.add("error", entry, `"${name}": ${error.message}`);
      continue;
    }
    const earlier = settings.get(name);
    if (earlier && row.repeats) (earlier.value as unknown[]).push(...value as unknown[]);
    else {
      if (earlier) warn(`also set at ${earlier.file}:${earlier.line}; this later line wins`);
      if (value === undefined) settings.delete(name);
      else settings.set(name, { file: entry.file, line: entry.line, value });
    }
  }
  return settings;
}
