import { parseArgs } from "node:util";
import {
  chosenConfig,
  defaultGlobalOptions,
  findConfigFile,
  formatFinding,
  type GlobalOptions,
  hasErrors,
} from "../config/mod.ts";
import { granted } from "../host/granted.ts";
import {
  FileNames,
  NssNames,
  openLdap,
  parseUuid,
  type Principal,
  synthesisedUuid,
  UuidDirectory,
} from "../ldap-uuid/mod.ts";
import { formatText, type Log, printable } from "../log/mod.ts";
import { CONFIG_FLAGS } from "./config_flags.ts";

const USAGE = `Usage: afpd lookup [-F FILE] [-u USER] [-g GROUP] [-i UUID] [NAME | UUID]...

Resolves users, groups and UUIDs as the server does, and shows each step.

  -u, --user USER    a user's name or uid
  -g, --group GROUP  a group's name or gid
  -i, --uuid UUID    a UUID, with or without dashes
  -F, --config FILE  the configuration with the ldap options

A bare NAME is tried as a user and then as a group.
Exits with 1 when something is not found, or the directory cannot answer.`;

type Question = [kind: "user" | "group" | "uuid" | "name", text: string];

const STEPS: Log = {
  wants: () => true,
  write(level, message, fields = {}) {
    const line = formatText({ level, type: "afpdaemon", message, fields });
    console.log(`  ${line.replace(/^debug: /, "")}`);
  },
};

async function openDirectory(global: GlobalOptions): Promise<UuidDirectory> {
  const hasLibc = Deno.build.os === "linux" &&
    granted({ name: "ffi" });
  const ldap = await openLdap(global, STEPS);
  console.log(`Accounts: ${hasLibc ? "the name service switch" : "/etc/passwd and /etc/group"}`);
  console.log(
    printable(`LDAP: ${global["ldap uri"].join(" ") || `off, as "ldap uri" is not set`}`),
  );
  return new UuidDirectory(hasLibc ? new NssNames() : new FileNames(() => []), ldap, global, STEPS);
}

async function find(directory: UuidDirectory, [kind, text]: Question): Promise<Principal | null> {
  if (kind === "name") {
    return await find(directory, ["user", text]) ?? await find(directory, ["group", text]);
  }
  if (kind === "uuid") return await directory.byUuid(text);
  const isId = /^\d+$/.test(text) && Number(text) < 2 ** 32;
  return await directory.byName(kind, text) ??
    (isId ? await directory.byId(kind, Number(text)) : null);
}

/** What the directory alone has, which is the usual finding when NSS is not set up for it. */
async function unknown(directory: UuidDirectory, [kind, text]: Question): Promise<string> {
  for (const each of kind === "name" ? ["user", "group"] as const : kind === "uuid" ? [] : [kind]) {
    const uuid = await directory.uuidOfName(each, text);
    if (uuid) {
      return `LDAP has this ${each} as ${uuid}, but the host has no such account; see nsswitch.conf`;
    }
  }
  return kind === "uuid" ? "no account of the host has this UUID" : "not found";
}

/** Prints the steps and the result, and tells whether there is one. */
async function answer(directory: UuidDirectory, question: Question): Promise<boolean> {
  console.log(`\nLooking up ${printable(question.join(" "))}`);
  try {
    const found = await find(directory, question);
    if (!found) {
      console.log(printable(`${question[1]}: ${await unknown(directory, question)}`));
      return false;
    }
    const { kind, id, name } = found;
    const uuid = await directory.listedUuid(kind, id) ?? await directory.uuidOf(kind, id);
    const note = uuid === synthesisedUuid(kind, id) ? " (synthesised)" : "";
    console.log(printable(`${kind} ${name}, ${kind[0]}id ${id}, UUID ${uuid}${note}`));
    return true;
  } catch (error) {
    console.error(printable(`${question[1]}: ${(error as Error).message}`));
    return false;
  }
}

function uuidQuestion(text: string): Question {
  const uuid = parseUuid(text);
  if (uuid === null) throw new Error(`${JSON.stringify(text)} is no UUID, which has 32 hex digits`);
  return ["uuid", uuid];
}

/** `afpd lookup`: how a user, a group or a UUID is resolved. */
export async function lookup(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...CONFIG_FLAGS,
      user: { type: "string", short: "u", multiple: true, default: [] },
      group: { type: "string", short: "g", multiple: true, default: [] },
      uuid: { type: "string", short: "i", multiple: true, default: [] },
    },
  });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  // `afpd lookup user bob` reads as it sounds.
  if (positionals.length === 2 && /^(user|group|uuid)$/.test(positionals[0])) {
    values[positionals.shift() as "user" | "group" | "uuid"].push(positionals.shift()!);
  }
  const questions = [
    ...values.user.map((text): Question => ["user", text]),
    ...values.group.map((text): Question => ["group", text]),
    ...values.uuid.map(uuidQuestion),
    ...positionals.map((text): Question => parseUuid(text) ? uuidQuestion(text) : ["name", text]),
  ];
  if (questions.length === 0) throw new Error("name a user (-u), a group (-g) or a UUID (-i)");
  const directory = await openDirectory(optionsOf(values.config));
  let failures = 0;
  for (const question of questions) if (!await answer(directory, question)) failures++;
  directory.close();
  return failures > 0 ? 1 : 0;
}

/** With no configuration at all, the host's accounts and synthesised UUIDs remain. */
function optionsOf(path: string | undefined): GlobalOptions {
  if (path === undefined && findConfigFile() === null) return defaultGlobalOptions();
  const { config, findings } = chosenConfig(path);
  if (hasErrors(findings)) {
    for (const finding of findings) {
      console.error(formatFinding(finding));
    }
  }
  return config.global;
}
