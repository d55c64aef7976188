import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { chosenConfig, type Config, formatFinding, hasErrors } from "../config/mod.ts";
import { denoFlags } from "../sandbox/deno_permissions.ts";
import { narrowest, sharedFolders } from "../sandbox/narrowest.ts";
import { needsOf, runsPrograms } from "../sandbox/needs.ts";
import { callsOf, type Grants, grantsOf, type Role, ROLES } from "../sandbox/policy.ts";
import { defaultStateFolder } from "../server/state_folder.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd permissions [-F FILE] [--state DIR] [--json]

Prints what each role of system mode may do under this configuration, and for each mode the
narrowest "deno run" line that serves it. --json also lists each system call.`;

const NOTES: Partial<Record<Role, string>> = {
  session: "each gets only the volumes of its own user",
  monitor: "the other roles inherit these limits, and narrow them",
};

function quoted(word: string): string {
  return /^[\w=,:/.@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function describe(role: Role, grants: Grants, config: Config): string {
  const list = (items: readonly (string | number)[]): string =>
    items.map((item) => quoted(String(item))).join(" ") || "none";
  const inKernel = [
    ["read", list(grants.read)],
    ["write", list(grants.write)],
    ["execute", list(grants.execute)],
    ["TCP to", grants.ports === "any" ? "any port" : list(grants.ports)],
    ["calls", `${grants.callGroups.join(" ")} (${callsOf(grants.callGroups).length})`],
  ];
  const open = role === "monitor" && runsPrograms(config);
  const rows = [
    ["runs as", grants.runsAs],
    ["Deno", list(denoFlags(grants.deno))],
    ...open ? [["kernel", "no limits, as the configuration names programs to run"]] : inKernel,
  ];
  const title = NOTES[role] && !open ? `${role} (${NOTES[role]})` : role;
  return [title, ...rows.map(([name, value]) => `  ${name.padEnd(9)}${value}`)].join("\n");
}

/** `afpd permissions`: what each role gets, and what the server must be started with. */
export function permissions(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { ...CONFIG_FLAGS, json: { type: "boolean" } } });
  if (values.help) {
    console.log(USAGE);
    return Promise.resolve(0);
  }
  const { config, findings } = chosenConfig(values.config);
  if (hasErrors(findings)) {
    throw new Error(formatFinding(findings.find(({ severity }) => severity === "error")!));
  }
  const state = values.state ? resolve(values.state) : defaultStateFolder();
  const roles = ROLES.map((role) => {
    const needs = role === "session" ? sharedFolders(config) : needsOf(role, config, state);
    return [role, grantsOf(role, needs)] as const;
  });
  const program = fileURLToPath(import.meta.resolve("../../afpd.ts"));
  const serve = [program, "-F", config.path, ...state ? ["--state", state] : []];
  const commands = Object.entries(narrowest(config, state))
    .map(([mode, granted]) => [mode, ["deno", "run", ...denoFlags(granted), ...serve]] as const);

  if (values.json) {
    const listed = roles.map((
      [role, grants],
    ) => [role, { ...grants, calls: callsOf(grants.callGroups) }]);
    const report = {
      version: 1,
      roles: Object.fromEntries(listed),
      commands: Object.fromEntries(commands),
    };
    console.log(JSON.stringify(report, null, 2));
  } else {
    console.log([
      ...roles.map(([role, grants]) => describe(role, grants, config)),
      ...commands.map(([mode, words]) =>
        `To serve it in ${mode} mode:\n  ${words.map(quoted).join(" ")}`
      ),
    ].join("\n\n"));
  }
  return Promise.resolve(0);
}
