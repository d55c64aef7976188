import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { isWithin, realPath } from "../config/files.ts";
import { type Config, configuredVolumes } from "../config/mod.ts";
import { failure, fine, type Observation, shellWord, warning } from "./observation.ts";
import { exposed, nearestExisting, refusal } from "./paths.ts";

const SYSLOG_SOCKET = "/dev/log";

function stateFolder(config: Config, state: string | null): Observation {
  const remedy = "name a folder that lasts, outside every volume, with --state DIR";
  if (state === null) return failure("there is no folder to keep file IDs in", remedy);
  const place = nearestExisting(state);
  const problem = Deno.statSync(place).isDirectory ? refusal(place, "W_OK") : "ENOTDIR";
  if (problem) return failure(`the state folder ${state} cannot be written (${problem})`, remedy);
  const around = configuredVolumes(config).find(({ path }) => isWithin(realPath(state), path));
  return around
    ? warning(`the state folder ${state} lies in the volume ${around.name}`, remedy)
    : fine(`file IDs are kept in ${state}`);
}

function logFile(path: string): Observation[] {
  if (path === "" || path === "/dev/stderr" || path === "/dev/stdout") return [];
  if (path === "syslog") {
    if (existsSync(SYSLOG_SOCKET)) return [fine("the log goes to syslog")];
    return [warning(`there is no ${SYSLOG_SOCKET}`, 'start a syslog daemon, or change "log file"')];
  }
  const problem = refusal(existsSync(path) ? path : dirname(path), "W_OK");
  if (!problem) return [fine(`the log goes to ${path}`)];
  const remedy = problem === "ENOENT"
    ? `mkdir -p ${shellWord(dirname(path))}`
    : 'change "log file"';
  return [failure(`the log ${path} cannot be written (${problem})`, remedy)];
}

function notifyScript(path: string): Observation[] {
  const problem = path === "" ? null : refusal(path, "X_OK");
  if (!problem) return [];
  const remedy = problem === "EACCES" ? `chmod +x ${shellWord(path)}` : "correct the path";
  return [failure(`the "fce notify script" ${path} cannot be run (${problem})`, remedy)];
}

/** The files that the server itself writes, runs or keeps secrets in. */
export function examineFiles(config: Config, state: string | null): Observation[] {
  const { global } = config;
  const hasPasswords = global["ldap auth pw"] !== "" || global["cnid mysql pw"] !== "";
  return [
    stateFolder(config, state),
    ...logFile(global["log file"]),
    ...notifyScript(global["fce notify script"]),
    ...hasPasswords ? exposed(config.path, "the passwords") : [],
  ];
}
