import { parseArgs } from "node:util";
import { chosenConfig, describeVolumes, formatFinding, hasErrors } from "../config/mod.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd check [-F FILE]

Checks afp.conf. Prints each finding with its file and line, then the volumes as they will be served.
Exits with 1 when the server would refuse to start.`;

/** `afpd check`: what is wrong with the configuration, and what it serves. */
export function check(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    options: CONFIG_FLAGS,
    allowPositionals: true,
  });
  if (values.help) {
    console.log(USAGE);
    return Promise.resolve(0);
  }
  if (positionals.length > Number(values.config === undefined)) {
    throw new Error("check takes one file");
  }
  const { config, findings } = chosenConfig(values.config ?? positionals[0]);
  const count = (severity: string) => {
    const found = findings.filter((finding) => finding.severity === severity).length;
    return `${found} ${severity}${found === 1 ? "" : "s"}`;
  };
  const failed = hasErrors(findings);
  const verdict = failed ? "afpd will not start with it" : "afpd can serve it";
  const paragraphs = [
    findings.map(formatFinding).join("\n"),
    ...describeVolumes(config),
    `${config.path}: ${count("error")}, ${count("warning")}; ${verdict}`,
  ];
  console.log(paragraphs.filter((text) => text !== "").join("\n\n"));
  return Promise.resolve(failed ? 1 : 0);
}
