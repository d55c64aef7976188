import { printable } from "../log/format.ts";
import { causeOf } from "../server/cause.ts";
import { VERSION } from "../version.ts";
import { COMMANDS } from "./commands.ts";

const USAGE_EXIT = 2;

function usage(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) =>
    `  ${name.padEnd(13)}${summary}`
  );
  return `Usage: afpd [-F FILE] [--state DIR]
       afpd COMMAND [ARGS]

Serves files to Macs over AFP, in the foreground. Without -F it reads the first of
/etc/netatalk/afp.conf, /etc/afp.conf and /srv/afp.conf; with none, it shares /srv.

  -F FILE      The configuration file
  --state DIR  Where file IDs are kept (default: /var/lib/afpd for root, else ~/.local/state/afpd)
  -d           Accepted for Netatalk's sake; afpd never leaves the foreground
  --version    Print the version
  --help       Print this text; after a command, that command's

Commands:
${rows.join("\n")}`;
}

async function dispatch(args: string[]): Promise<number> {
  const [first = "-", ...rest] = args;
  if (first === "help") return await dispatch([...rest, "--help"]);
  if (Object.hasOwn(COMMANDS, first)) return await (await COMMANDS[first].load())(rest);
  if (!first.startsWith("-")) {
    console.error(printable(`afpd: there is no command "${first}"; see afpd --help`));
    return USAGE_EXIT;
  }
  const has = (...flags: string[]): boolean => args.some((arg) => flags.includes(arg));
  if (has("--help", "-h")) console.log(usage());
  else if (has("--version", "-v", "-V")) console.log(`afpd ${VERSION}`);
  else return await (await import("./serve.ts")).serve(args);
  return 0;
}

/** Runs a command line, and gives the exit code. Every failure is one line on standard error. */
export async function main(args: string[]): Promise<number> {
  try {
    return await dispatch(args);
  } catch (error) {
    const badUsage = String((error as { code?: string })?.code).startsWith("ERR_PARSE_ARGS");
    const cause = causeOf(error);
    const line = badUsage ? `${cause.split(/\.\s/)[0]}; see --help` : cause;
    console.error(`afpd: ${printable(line.replace(/\s*\n\s*/g, " "))}`);
    return badUsage ? USAGE_EXIT : 1;
  }
}
