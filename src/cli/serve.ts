/** `afpd` and `afpd share`: serving in the foreground. */
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { findConfigFile, formatFinding, hasErrors, loadConfig } from "../config/mod.ts";
import type { Finding, LoadedConfig } from "../config/mod.ts";
import { ControlClient } from "../server/control_client.ts";
import type { ServerOptions } from "../server/core.ts";
import type { Feature } from "../server/engine.ts";
import { granted } from "../host/granted.ts";
import { Server, systemModeNeeds } from "../server/server.ts";
import { defaultStateFolder } from "../server/state_folder.ts";
import { printHelp } from "./ask_server.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";
import { quickShare, type ShareFlags } from "./quick_share.ts";
import { startReport } from "./start_report.ts";

const DEFAULT_SHARE = "/srv";

const SHARE_USAGE = `Usage: afpd share DIR [--port N] [--listen ADDRESS] [--name NAME] [--read-only]
                      [--time-machine] [--state DIR]

Shares one folder, with no configuration file. It makes up a password, and prints the afp:// line to
connect with. Nobody else may log in.

  --port N          The TCP port (default: 548, or 10548 where that may not be bound)
  --listen ADDRESS  Listen on this address only
  --name NAME       The volume's name (default: the folder's)
  --read-only       Let nothing be changed
  --time-machine    Offer it for Time Machine backups
  --state DIR       Where file IDs are kept`;

const SHARE_FLAGS = {
  ...CONFIG_FLAGS,
  port: { type: "string" },
  listen: { type: "string" },
  name: { type: "string" },
  "read-only": { type: "boolean" },
  "time-machine": { type: "boolean" },
} as const;

interface Job extends ServerOptions {
  findings: Finding[];
  /** The line that a client connects with, where the login was made up. */
  invitation?(server: Server): string;
}

function stateFolder(given: string): string {
  return granted({ name: "read", path: "." }) ? resolve(given) : given;
}

async function refuseSecondServer(folder: string): Promise<void> {
  if (!granted({ name: "write", path: folder }) || !granted({ name: "read", path: folder })) return;
  const other = await ControlClient.connect(folder).catch(() => null);
  other?.close();
  if (other) throw new Error(`another server uses ${folder}; give this one its own with --state`);
}

function onSignals(server: Server): void {
  const handlers = {
    SIGINT: () => server.stop(),
    SIGTERM: () => server.stop(),
    SIGHUP: () => server.reload().catch(() => {}),
  };
  for (const [name, handler] of Object.entries(handlers)) {
    if (Deno.build.os !== "windows" || name === "SIGINT") {
      Deno.addSignalListener(name as Deno.Signal, handler);
    }
  }
}

async function run({ findings, invitation, ...options }: Job): Promise<number> {
  if (hasErrors(findings)) {
    const errors = findings.filter(({ severity }) => severity === "error");
    for (const error of errors) console.error(`afpd: ${formatFinding(error)}`);
    return 1;
  }
  const { confineMonitor, narrowPortable } = await import("../sandbox/main_process.ts");
  const needs = systemModeNeeds();
  const mode: Feature = needs === ""
    ? confineMonitor(options.config)
    : { name: "system mode", on: false, detail: `needs ${needs}` };
  const server = await Server.start(options);
  onSignals(server);
  const report = startReport(server, [mode, ...server.features()], invitation?.(server));
  if (server.mode === "portable") narrowPortable(options.config, options.state);
  server.mention(findings);
  console.log(report);
  await server.finished;
  return 0;
}

async function runShare(folder: string, flags: ShareFlags & { state?: string }): Promise<number> {
  const { loaded, fallbackState, ...login } = quickShare(folder, flags);
  if (flags.state) await refuseSecondServer(flags.state);
  const state = flags.state ? stateFolder(flags.state) : fallbackState(defaultStateFolder());
  return await run({ ...loaded, ...login, state });
}

/** `afpd [-F FILE]`. */
export async function serve(args: string[]): Promise<number> {
  const options = { ...CONFIG_FLAGS, foreground: { type: "boolean", short: "d" } } as const;
  const { values } = parseArgs({ args, options });
  const file = values.config ?? findConfigFile();
  if (file === null) return await runShare(DEFAULT_SHARE, { state: values.state });
  const reread = (): LoadedConfig => loadConfig(file);
  if (values.state) await refuseSecondServer(values.state);
  const state = values.state ? stateFolder(values.state) : defaultStateFolder();
  return await run({ ...reread(), reread, state });
}

/** `afpd share`. */
export async function share(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: SHARE_FLAGS, allowPositionals: true });
  if (values.help) return printHelp(SHARE_USAGE);
  if (positionals.length !== 1) throw new Error("share takes one folder; see afpd share --help");
  if (values.config) throw new Error("share takes no configuration file; use afpd -F FILE");
  return await runShare(positionals[0], values);
}
