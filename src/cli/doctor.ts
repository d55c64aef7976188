import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { chosenConfig, type Finding, formatFinding } from "../config/mod.ts";
import { examineHost, type Observation, type Topic } from "../doctor/mod.ts";
import { printable } from "../log/format.ts";
import { defaultStateFolder } from "../server/state_folder.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd doctor [-F FILE] [--state DIR] [--json]

Checks afp.conf against this host: the sandbox, the state folder, PAM, the keytab, LDAP, the database,
and each volume's folder, extended attributes, ACLs and fitness for Time Machine. It says how to mend
each finding, and changes nothing. Run it as the user who runs the server.
Exits with 1 when something that is configured will not work.`;

const JSON_VERSION = 1;
const LEVEL_WIDTH = 9;

function fromFinding(finding: Finding): Observation {
  const text = formatFinding(finding).replace(`${finding.severity}: `, "");
  if (finding.severity === "note") return { level: "note", text };
  return { level: finding.severity, text, remedy: 'edit the file; see "man afp.conf"' };
}

function linesOf({ title, observations }: Topic): string[] {
  const row = (label: string, text: string): string => `  ${label.padEnd(LEVEL_WIDTH)}${text}`;
  const rows = observations.flatMap((each) => [
    row(each.level, each.text),
    ..."remedy" in each ? [row("", `To mend: ${each.remedy}`)] : [],
  ]);
  return [title, ...rows, ""].map(printable);
}

/** `afpd doctor`: what on this host stands in the configuration's way. */
export async function doctor(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { ...CONFIG_FLAGS, json: { type: "boolean" } } });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  const { config, findings } = chosenConfig(values.config);
  const read: Observation[] = findings.length > 0
    ? findings.map(fromFinding)
    : [{ level: "ok", text: `${config.path} is in order` }];
  const topics = [
    { title: "Configuration", observations: read },
    ...await examineHost(config, values.state ? resolve(values.state) : defaultStateFolder()),
  ];
  const levels = topics.flatMap(({ observations }) => observations.map(({ level }) => level));
  const count = (level: string): string => {
    const { length } = levels.filter((each) => each === level);
    return `${length} ${level}${length === 1 ? "" : "s"}`;
  };
  console.log(
    values.json
      ? JSON.stringify({ version: JSON_VERSION, topics }, null, 2)
      : [...topics.flatMap(linesOf), `${count("error")}, ${count("warning")}`].join("\n"),
  );
  return levels.includes("error") ? 1 : 0;
}
