import { parseArgs } from "node:util";
import { folderProblem } from "../config/files.ts";
import {
  chosenConfig,
  type Config,
  findConfigFile,
  formatFinding,
  type ServedVolume,
  shareConfig,
} from "../config/mod.ts";
import {
  type Action,
  chooseVolumes,
  examine,
  isSound,
  openAdmin,
  openAsAdministrator,
  type Outcome,
  ProgressBar,
} from "../dbd/mod.ts";
import { printable } from "../log/format.ts";
import type { Log } from "../log/log.ts";
import { causeOf } from "../server/cause.ts";
import { defaultStateFolder } from "../server/state_folder.ts";
import { printHelp, STATE_HELP } from "./ask_server.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd dbd [-s | -f] [-F FILE] [--state DIR] [-u USER] [-v] [VOLUME...]

Holds the catalog of file IDs against the disk and repairs it, whether or not the server runs.
An item that is still there keeps its ID. A VOLUME is a name or a folder; the default is all.

  -s, --verify   Only report. Exits with 1 when the catalog is damaged or out of date
  --repair       Follow moved items, drop those that are gone, add new ones (the default)
  -f, --rebuild  Write the catalog anew from all of it that can be read, then repair
  --write-hints  Also store each ID in the item's metadata, where Netatalk looks for it
  -u USER        Take the volumes of this user, such as the home
  -v             Name each difference
  -F FILE        The configuration file; not needed for a folder of afpd share
${STATE_HELP}`;

const ACTIONS: readonly Action[] = ["verify", "repair", "rebuild"];

const FLAGS = {
  ...CONFIG_FLAGS,
  verify: { type: "boolean", short: "s" },
  repair: { type: "boolean" },
  rebuild: { type: "boolean", short: "f" },
  "write-hints": { type: "boolean" },
  user: { type: "string", short: "u" },
  verbose: { type: "boolean", short: "v" },
  /** Netatalk's flag for statistics, which are always printed. */
  statistics: { type: "boolean", short: "t" },
} as const;

interface Job {
  config: Config;
  state: string;
  action: Action;
  writeHints: boolean;
  verbose: boolean;
}

function readConfig(file: string | undefined, wanted: readonly string[]): Config {
  const shared = file === undefined && findConfigFile() === null && wanted.length === 1;
  const { config, findings } = shared ? shareConfig(wanted[0]) : chosenConfig(file);
  const error = findings.find(({ severity }) => severity === "error");
  if (error) throw new Error(formatFinding(error));
  return config;
}

function summary(outcome: Outcome, { action, writeHints }: Job): string {
  const { items, added, moved, gone, hinted, damage } = outcome;
  const advice = "run afpd dbd without -s to repair it";
  if (action === "verify" && damage.length > 0) return `the catalog is damaged; ${advice}`;
  const counts = `${items} items, ${added} new, ${moved} moved, ${gone} gone` +
    (writeHints ? `, ${hinted} hints written` : "");
  if (action === "rebuild") return `${counts}; the catalog was rebuilt`;
  if (isSound(outcome)) return `${counts}; the catalog is sound`;
  return `${counts}; the catalog ${
    action === "verify" ? `is out of date; ${advice}` : "was repaired"
  }`;
}

/** Whether all is well with the volume afterwards. */
async function treat(served: ServedVolume, job: Job): Promise<boolean> {
  const problem = folderProblem(served.path);
  if (problem) throw new Error(`cannot read ${served.path}: ${problem}`);
  const bar = new ProgressBar(printable(served.name));
  const say = (text: string): void => {
    bar.clear();
    console.log(printable(`${served.name}: ${text}`));
  };
  let complained = false;
  const log: Log = {
    wants: (level) => level === "error" || level === "warn" || level === "note",
    write(level, message, fields = {}) {
      complained ||= level === "error";
      if (log.wants(level)) {
        say([message, ...[fields.reason ?? fields.cause ?? []].flat()].join(": "));
      }
    },
  };
  const volume = await openAsAdministrator(served);
  try {
    await using admin = await openAdmin(job.config, served, job.state, log);
    const outcome = await examine(volume, admin, {
      ...job,
      progress: (done, total) => bar.show(done, total),
      tell: (kind, what) => job.verbose && say(`${kind}: ${what}`),
    });
    bar.finish(outcome.items);
    for (const line of outcome.damage) say(`damage: ${line}`);
    for (const line of outcome.unreadable) say(`cannot read ${line}`);
    say(summary(outcome, job));
    const sound = job.action !== "verify" || isSound(outcome) && !complained;
    return sound && outcome.unreadable.length === 0;
  } finally {
    bar.clear();
    volume.release();
    volume.root.close();
  }
}

/** `afpd dbd`: verifies, repairs or rebuilds catalogs. */
export async function dbd(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  if (values.help) return printHelp(USAGE);
  const word = ACTIONS.find((action) => action === positionals[0]);
  const wanted = positionals.slice(word ? 1 : 0);
  const [action = "repair", other] = ACTIONS.filter((action) => values[action] || action === word);
  if (other) throw new Error(`--${action} and --${other} exclude each other`);
  const writeHints = values["write-hints"] ?? false;
  if (writeHints && action === "verify") throw new Error("--verify writes no hints");
  const state = values.state ?? defaultStateFolder();
  if (state === null) throw new Error("cannot tell the state folder; name it with --state DIR");

  const config = readConfig(values.config, wanted);
  const job = { config, state, action, writeHints, verbose: values.verbose ?? false };
  let code = 0;
  for (const volume of await chooseVolumes(config, wanted, values.user)) {
    try {
      if (!await treat(volume, job)) code = 1;
    } catch (error) {
      console.error(printable(`afpd: ${volume.name}: ${causeOf(error)}`));
      code = 1;
    }
  }
  return code;
}
