/** The commands that act on a running server. */
import { parseArgs } from "node:util";
import type { Selection } from "../server/control_protocol.ts";
import { askServer, printHelp, STATE_HELP } from "./ask_server.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const SELECTION_FLAGS = { user: { type: "string" }, session: { type: "string" } } as const;

const SELECTION_HELP = `  --user NAME    Only this user's sessions
  --session ID   Only this session, as \`afpd status\` numbers it`;

const MESSAGE_USAGE = `Usage: afpd message [--user NAME] [--session ID] TEXT

Shows a message to all connected users, or to some.

${SELECTION_HELP}
${STATE_HELP}`;

const DISCONNECT_USAGE = `Usage: afpd disconnect USER | ID | --all

Ends sessions. Each client is told, and its files are flushed and closed.

${SELECTION_HELP}
  --all          Every session
${STATE_HELP}`;

const RELOAD_USAGE = `Usage: afpd reload

Makes the server read its configuration again and reopen its log, as SIGHUP does. A configuration with
an error is refused, and the old one stays in force.

${STATE_HELP}`;

const SHUTDOWN_USAGE = `Usage: afpd shutdown [--in MINUTES] [TEXT]

Warns all connected users, refuses new logins, and stops the server.

  --in MINUTES   How long users have to save their work (default: 0)
${STATE_HELP}`;

function wholeNumber(flag: string, text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new Error(`${flag} takes a whole number, not "${text}"`);
  return Number(text);
}

function selectionOf({ user, session }: { user?: string; session?: string }): Selection {
  return { user, session: session === undefined ? undefined : wholeNumber("--session", session) };
}

function report(verb: string, sessions: number, selection: Selection = {}): number {
  if (sessions === 0 && (selection.user ?? selection.session) !== undefined) {
    throw new Error("there is no such session; see afpd status");
  }
  console.log(`${verb} ${sessions} session${sessions === 1 ? "" : "s"}`);
  return 0;
}

/** `afpd message`. */
export async function message(args: string[]): Promise<number> {
  const options = { ...CONFIG_FLAGS, ...SELECTION_FLAGS };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.help) return printHelp(MESSAGE_USAGE);
  if (positionals.length === 0) throw new Error("message needs a text; see afpd message --help");
  const selection = selectionOf(values);
  const text = positionals.join(" ");
  const { sessions } = await askServer(values.state, { command: "message", text, ...selection });
  return report("Sent to", sessions, selection);
}

/** `afpd disconnect`. */
export async function disconnect(args: string[]): Promise<number> {
  const options = { ...CONFIG_FLAGS, ...SELECTION_FLAGS, all: { type: "boolean" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.help) return printHelp(DISCONNECT_USAGE);
  const given = [...positionals, values.user, values.session, values.all];
  if (given.filter((value) => value !== undefined).length !== 1) {
    throw new Error("disconnect needs one user, one session ID, or --all");
  }
  const [word] = positionals;
  const selection = selectionOf(
    word === undefined ? values : /^\d+$/.test(word) ? { session: word } : { user: word },
  );
  const { sessions } = await askServer(values.state, { command: "disconnect", ...selection });
  return report("Ended", sessions, selection);
}

/** `afpd reload`. */
export async function reload(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: CONFIG_FLAGS });
  if (values.help) return printHelp(RELOAD_USAGE);
  const { notes } = await askServer(values.state, { command: "reload" });
  console.log([...notes, "Reloaded"].join("\n"));
  return 0;
}

/** `afpd shutdown`. */
export async function shutdown(args: string[]): Promise<number> {
  const options = { ...CONFIG_FLAGS, in: { type: "string", default: "0" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.help) return printHelp(SHUTDOWN_USAGE);
  const request = { minutes: wholeNumber("--in", values.in), text: positionals.join(" ") };
  const { sessions } = await askServer(values.state, { command: "shutdown", ...request });
  return report("Warned", sessions);
}
