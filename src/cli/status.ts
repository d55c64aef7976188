import { parseArgs } from "node:util";
import type { OpenVolume } from "../afp/mod.ts";
import { printable } from "../log/format.ts";
import type { SessionStatus } from "../server/control_protocol.ts";
import { formatEndpoint } from "../server/endpoint.ts";
import { askServer, printHelp, STATE_HELP } from "./ask_server.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd status [--json]

Shows who is connected from where, with their volumes, open files and locks.

  --json         Print it as JSON
${STATE_HELP}`;

function volumeLines({ name, path, readOnly, forks }: OpenVolume): string[] {
  return [
    `  ${name} (${path}${readOnly ? ", read-only" : ""})`,
    ...forks.flatMap(({ path, fork, mode, locks }) => [
      `    ${path}, ${fork} fork: ${mode.join(", ") || "no access"}`,
      ...locks.map(({ start, end }) => `      locked from ${start} to ${end}`),
    ]),
  ];
}

function sessionLines(session: SessionStatus): string[] {
  const { id, user, version, state, since, pid, open } = session;
  return [
    "",
    `Session ${id}: ${user} from ${formatEndpoint(session)}, AFP ${version}, ${state}, ` +
    `since ${since.slice(0, 19)}Z, process ${pid}`,
    ...open ? (open as OpenVolume[]).flatMap(volumeLines) : ["  It did not answer in time."],
  ];
}

/** `afpd status`. */
export async function status(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { ...CONFIG_FLAGS, json: { type: "boolean" } } });
  if (values.help) return printHelp(USAGE);
  const found = await askServer(values.state, { command: "status" });
  const { version, mode, pid, since, listening, sessions } = found;
  const lines = values.json ? JSON.stringify(found, null, 2).split("\n") : [
    `afpd ${version}, ${mode} mode, process ${pid}, since ${since.slice(0, 19)}Z`,
    `Listening on ${listening.join(" ")}`,
    `${sessions.length} session${sessions.length === 1 ? "" : "s"}`,
    ...sessions.flatMap(sessionLines),
  ];
  console.log(lines.map(printable).join("\n"));
  return 0;
}
