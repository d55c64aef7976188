import { parseArgs } from "node:util";
import { chosenConfig, formatFinding, hasErrors } from "../config/mod.ts";
import { printable } from "../log/format.ts";
import { smbConf } from "../samba/mod.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd samba [-F FILE] > smb.conf

Prints the smb.conf that shares the volumes of afp.conf over SMB, with their resource forks, Finder
info and locks. What Samba cannot do alike is named on standard error, and in comments.`;

/** `afpd samba`: the same volumes, for Samba. */
export function samba(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: CONFIG_FLAGS });
  if (values.help) {
    console.log(USAGE);
    return Promise.resolve(0);
  }
  const { config, findings } = chosenConfig(values.config);
  // A rule that could not be read might be the one that keeps people out.
  if (hasErrors(findings)) {
    const errors = findings.filter(({ severity }) => severity === "error");
    console.error(errors.map(formatFinding).join("\n"));
    return Promise.resolve(1);
  }
  const { text, notes } = smbConf(config);
  console.log(text);
  for (const note of notes) console.error(printable(`note: ${note}`));
  return Promise.resolve(0);
}
