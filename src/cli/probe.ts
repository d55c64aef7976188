import { parseArgs } from "node:util";
import { readPassword } from "../accounts/read_password.ts";
import { AfpClient, type Credentials, getStatus, ServerFlag } from "../client/mod.ts";
import type { ConnectOptions, ServerStatus } from "../client/mod.ts";
import { parseEndpoint } from "../config/mod.ts";
import { printable } from "../log/format.ts";
import { causeOf } from "../server/cause.ts";
import { AFP_VERSIONS, AfpError, Reader, Result } from "../wire/mod.ts";

const USAGE = `Usage: afpd probe HOST[:PORT] [--user NAME | --kerberos | --guest] [--uam NAME]

Prints what any AFP server says of itself. With a way to log in, it tries that, lists the volumes,
and names the step that fails.

  -u, --user NAME  Log in with a password, which is asked for or read from standard input
  -k, --kerberos   Log in with the ticket that kinit got
  --guest          Log in as a guest
  --uam NAME       The method. The default is DHX2, SRP or DHCAST128, the first that is offered;
                   a weaker one is used only when it is named here
  -p, --port PORT  The port (default: 548)`;

const FLAGS = {
  user: { type: "string", short: "u" },
  kerberos: { type: "boolean", short: "k" },
  guest: { type: "boolean" },
  uam: { type: "string" },
  port: { type: "string", short: "p" },
  help: { type: "boolean", short: "h" },
} as const;

const AFP_PORT = 548;
const TIMEOUT_SECONDS = 30;
const USAGE_EXIT = 2;
const KERBEROS = "Client Krb v2", GUEST = "No User Authent";
const PASSWORD_METHODS = ["DHX2", "SRP", "DHCAST128"];
const SRP_REFUSAL = -6754;

const MEANINGS: Readonly<Record<number, string>> = {
  [Result.UserNotAuth]: "the server refused it; its log has the reason",
  [SRP_REFUSAL]: "the server refused it; its log has the reason",
  [Result.BadUAM]: "the server does not offer this method to this address",
  [Result.PwdExpiredErr]: "the password has expired",
  [Result.NoMoreSessions]: "the server has as many users as it allows",
};

const say = (label: string, text: string): void =>
  console.log(printable(`${`${label}:`.padEnd(16)}${text}`));

function addressText({ tag, value }: ServerStatus["addresses"][number]): string {
  const port = (): number => new Reader(value).seek(value.length - 2).u16();
  const ip4 = (): string => value.subarray(0, 4).join(".");
  const ip6 = (): string =>
    new URL(`http://[${value.subarray(0, 16).toHex().replace(/(.{4})(?!$)/g, "$1:")}]`).hostname;
  if (tag === 1 && value.length === 4) return ip4();
  if (tag === 2 && value.length === 6) return `${ip4()}:${port()}`;
  if (tag === 3 && value.length === 4) {
    return `AppleTalk ${new Reader(value).u16()}.${value[2]}:${value[3]}`;
  }
  if (tag === 4 || tag === 5) return (tag === 5 ? "SSH " : "") + new TextDecoder().decode(value);
  if (tag === 6 && value.length === 16) return ip6();
  if (tag === 7 && value.length === 18) return `${ip6()}:${port()}`;
  return `kind ${tag} ${value.toHex()}`;
}

function printStatus(status: ServerStatus): void {
  const flags = Object.entries(ServerFlag).filter(([, bit]) => status.flags & bit);
  const rows = {
    "Server name": status.name,
    "UTF-8 name": status.utf8Name,
    "Machine type": status.machineType,
    "AFP versions": status.versions.join(", "),
    "UAMs": status.uams.join(", ") || "none",
    "Flags": flags.map(([name]) => name).join(", "),
    "Signature": status.signature?.toHex(),
    "Addresses": status.addresses.map(addressText).join(", "),
    "Kerberos": status.directoryNames.join(", "),
    "Icon": status.icon ? "yes" : "no",
  };
  for (const [label, text] of Object.entries(rows)) if (text) say(label, text);
}

type Flags = ReturnType<typeof parse>["values"];

const parse = (args: string[]) => parseArgs({ args, options: FLAGS, allowPositionals: true });

function credentialsFor(status: ServerStatus, flags: Flags, hostname: string): Credentials {
  const version = [...AFP_VERSIONS].findLast(([name]) => status.versions.includes(name))?.[1];
  if (!version) throw new Error("the server has no AFP version from 2.1 to 3.4");
  const wanted = flags.uam
    ? [flags.uam]
    : flags.kerberos
    ? [KERBEROS]
    : flags.guest
    ? [GUEST]
    : PASSWORD_METHODS;
  const uam =
    wanted.flatMap((name) =>
      status.uams.find((offered) => offered.toLowerCase() === name.toLowerCase()) ?? []
    )[0];
  if (!uam) throw new Error(`the server does not offer ${wanted.join(" or ")}; see --uam`);
  if (uam === GUEST) return { version, uam };
  const { user = "" } = flags;
  return uam === KERBEROS
    ? { version, uam, user, kerberos: status.directoryNames[0] ?? `afpserver/${hostname}` }
    : { version, uam, user, password: readPassword("Password: ") };
}

async function examine(to: ConnectOptions, flags: Flags, begin: (step: string) => void) {
  begin("status");
  const status = await getStatus(to);
  printStatus(status);
  if (flags.user === undefined && !flags.kerberos && !flags.guest) return;
  begin("choice of method");
  const credentials = credentialsFor(status, flags, to.hostname);
  begin("opening a session");
  await using client = await AfpClient.connect(to);
  await client.login({ ...credentials, onStep: begin });
  say("Login", `succeeded with ${credentials.uam}`);
  begin("listing the volumes");
  const { volumes } = await client.getServerParms();
  say("Volumes", volumes.map(({ name }) => name).join(", ") || "none");
}

/** `afpd probe`. */
export async function probe(args: string[]): Promise<number> {
  const { values: flags, positionals } = parse(args);
  if (flags.help || positionals.length !== 1) {
    (flags.help ? console.log : console.error)(USAGE);
    return flags.help ? 0 : USAGE_EXIT;
  }
  const { host, port = Number(flags.port ?? AFP_PORT) } = parseEndpoint(
    positionals[0].replace(/^afp:\/\/|\/$/g, ""),
  );
  if (!Number.isInteger(port) || port < 1 || port > 0xffff) {
    throw new Error("--port takes a number from 1 to 65535");
  }
  let step = "";
  try {
    const to = { hostname: host, port, timeoutSeconds: TIMEOUT_SECONDS };
    await examine(to, flags, (name) => step = name);
    return 0;
  } catch (error) {
    const meaning = error instanceof AfpError && MEANINGS[error.code];
    const cause = meaning ? `${meaning} (${causeOf(error)})` : causeOf(error);
    throw new Error(`${host} port ${port}: failed at the step "${step}": ${cause}`);
  }
}
