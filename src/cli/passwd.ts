import { parseArgs } from "node:util";
import { findNamed } from "../accounts/own_accounts.ts";
import { type Entry, isDay } from "../accounts/password_file/entries.ts";
import { statIfThere } from "../accounts/password_file/files.ts";
import { readNetatalkFile } from "../accounts/password_file/netatalk_files.ts";
import { barred, PasswordFile } from "../accounts/password_file/password_file.ts";
import { MAX_USER_LENGTH } from "../accounts/question.ts";
import { readNewPassword } from "../accounts/read_password.ts";
import {
  chosenConfig,
  defaultGlobalOptions,
  formatFinding,
  type GlobalOptions,
} from "../config/mod.ts";
import { printable } from "../log/format.ts";

const USAGE = `Usage: afpd passwd [-F FILE | --file FILE] ACTION

Keeps afpd's own password file. A running server sees each change at the next login.

  add NAME          Add a user. The password is asked for, or read from standard input
  change NAME       Give a user a new password
  set NAME          Change only --groups, --as or --expires
  lock NAME         Refuse every login of the user; unlock NAME undoes it
  remove NAME       Remove a user
  list              Show the users and the methods that each can use
  import [FILE...]  Take over Netatalk's afppasswd and afppasswd.srp. Secrets that are here stay

  -F FILE           The configuration file, whose "afpd passwd file" is meant
  --file FILE       The password file itself
  --groups A,B      Group names for "valid users" and its like
  --as USER         The system account to act as (default: NAME, else the guest account)
  --expires DAY     Refuse logins from this day on (YYYY-MM-DD, or "never")
  --no-srp          Keep no SRP verifier; --srp keeps one again
  --randnum         Also keep the password itself, sealed, for Randnum: 8 characters at most.
                    The default where "uam list" has uams_randnum.so; --no-randnum drops it`;

const FLAGS = {
  config: { type: "string", short: "F" },
  file: { type: "string" },
  groups: { type: "string" },
  as: { type: "string" },
  expires: { type: "string" },
  srp: { type: "boolean" },
  "no-srp": { type: "boolean" },
  randnum: { type: "boolean" },
  "no-randnum": { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

const USAGE_EXIT = 2;

const parse = (args: string[]) => parseArgs({ args, options: FLAGS, allowPositionals: true });

interface Job {
  file: PasswordFile;
  global: GlobalOptions;
  flags: ReturnType<typeof parse>["values"];
}

const say = (line: string): void => console.log(printable(line));

function existing<T extends Entry>(entries: readonly T[], name: string, { file }: Job): T {
  const entry = findNamed(entries, name);
  if (!entry) throw new Error(`there is no user ${name} in ${file.path}; see "afpd passwd add"`);
  return entry;
}

function refuseUnfitName(name: string): void {
  if (name === "" || name !== name.trim() || name[0] === "@" || /[:\p{Cc}]/u.test(name)) {
    throw new Error(
      `"${name}" cannot be a name: it may not be empty, start with @, start or end with a space, ` +
        "or have a colon or a control character",
    );
  }
  if (new TextEncoder().encode(name).length > MAX_USER_LENGTH) {
    throw new Error(`a name has at most ${MAX_USER_LENGTH} bytes`);
  }
}

function putDetails(entry: Entry, { flags: { groups, as, expires } }: Job): void {
  if (groups !== undefined) {
    entry.groups = groups.split(",").map((name) => name.trim().replace(/^@/, "")).filter(Boolean);
  }
  if (as !== undefined) entry.as = as || undefined;
  if (expires === undefined) return;
  if (expires !== "never" && !isDay(expires)) {
    throw new Error(`--expires takes a day such as 2030-12-31, or "never"`);
  }
  entry.expires = expires === "never" ? undefined : expires;
}

async function putPassword(name: string, job: Job, adds: boolean): Promise<void> {
  const { file, flags, global } = job;
  const entryIn = (entries: Entry[]): Entry => {
    if (!adds) return existing(entries, name, job);
    refuseUnfitName(name);
    const twin = findNamed(entries, name);
    if (twin) throw new Error(`there is a user ${twin.name} already; see "afpd passwd change"`);
    return entries[entries.push({ name }) - 1];
  };
  // What can fail does so before anybody has typed a password.
  putDetails(entryIn(structuredClone([...file.entries()])), job);
  const hadSrp = file.hasSrp();
  const password = readNewPassword();
  const notes: string[] = [];
  await file.update(async (entries) => {
    const entry = entryIn(entries);
    putDetails(entry, job);
    const srp = !flags["no-srp"] && (flags.srp || !entry.hash || !!entry.srp);
    const randnum = !flags["no-randnum"] &&
      (flags.randnum || !!entry.randnum || global["uam list"].includes("uams_randnum.so"));
    await file.putPassword(entry, password, { srp, randnum });
    if (randnum && !entry.randnum) {
      const why = `Randnum takes at most 8 characters of ${global["mac charset"]}`;
      if (flags.randnum) throw new Error(why);
      notes.push(`${name} cannot use Randnum: ${why}.`);
    }
    if (srp && !hadSrp && !global.given.includes("uam list")) {
      notes.push(
        'SRP is now offered, unless "uam list" is set. Only users of this file can use it.',
      );
    }
  });
  say(adds ? `Added ${name} to ${file.path}.` : `Changed the password of ${name}.`);
  notes.forEach(say);
}

function editing(done: string, edit: (entry: Entry, job: Job, entries: Entry[]) => void) {
  return async (name: string, job: Job): Promise<void> => {
    existing(job.file.entries(), name, job);
    await job.file.update((entries) => edit(existing(entries, name, job), job, entries));
    say(`${done} ${name}.`);
  };
}

const FOR_ONE_USER: Readonly<Record<string, (name: string, job: Job) => Promise<void>>> = {
  add: (name, job) => putPassword(name, job, true),
  change: (name, job) => putPassword(name, job, false),
  set: editing("Changed", putDetails),
  lock: editing("Locked", (entry) => entry.locked = true),
  unlock: editing("Unlocked", (entry) => delete entry.locked),
  remove: editing("Removed", (entry, _, entries) => entries.splice(entries.indexOf(entry), 1)),
};

function list({ file }: Job): void {
  const entries = file.entries();
  if (entries.length === 0) console.error(printable(`${file.path} has no users.`));
  const width = entries.reduce((most, { name }) => Math.max(most, name.length), 0);
  for (const entry of entries) {
    const facts = [
      ["password", entry.srp && "SRP", entry.randnum && "Randnum"].filter(Boolean).join(", "),
      entry.groups?.length && `groups ${entry.groups.join(",")}`,
      entry.as && `as ${entry.as}`,
      barred(entry) ?? (entry.expires && `expires ${entry.expires}`),
    ];
    say(`${entry.name.padEnd(width)}  ${facts.filter(Boolean).join("; ")}`);
  }
}

async function importFiles(given: string[], { file, global }: Job): Promise<void> {
  const usual = [global["srp passwd file"], global["passwd file"]].filter(Boolean);
  const paths = given.length > 0 ? given : usual.filter(statIfThere);
  if (paths.length === 0) {
    throw new Error(
      `name the files to import${usual.length ? `: there is no ${usual.join(" or ")}` : ""}`,
    );
  }
  const lines = paths.flatMap((path) => readNetatalkFile(path).map((line) => ({ ...line, path })));
  const report: string[] = [];
  await file.update((entries) => {
    for (const { name, srp, randnum, path } of lines) {
      if (!srp && !randnum) {
        report.push(`${name}: left out, as it has no password in ${path}`);
        continue;
      }
      refuseUnfitName(name);
      const entry = entries.find((each) => each.name === name) ??
        entries[entries.push({ name }) - 1];
      const kind = srp ? "SRP verifier" : "Randnum secret";
      const has = entry.hash || (srp ? entry.srp : entry.randnum);
      if (!has && srp) file.putSrp(entry, srp);
      if (!has && randnum) file.putRandnum(entry, randnum);
      report.push(
        `${name}: ${has ? "has a password here already, which stays" : `${kind} imported`}`,
      );
    }
  });
  report.forEach(say);
}

function readGlobal({ config: path, file }: Job["flags"]): GlobalOptions {
  if (path === undefined && file !== undefined) return defaultGlobalOptions();
  const { config, findings } = chosenConfig(path);
  const unread = findings.find(({ severity, line }) => severity === "error" && line === 0);
  if (unread) throw new Error(formatFinding(unread));
  return config.global;
}

/** `afpd passwd`. */
export async function passwd(args: string[]): Promise<number> {
  const { values: flags, positionals: [action, ...rest] } = parse(args);
  const forOne = Object.hasOwn(FOR_ONE_USER, action) && rest.length === 1;
  if (flags.help || !(forOne || action === "import" || action === "list" && rest.length === 0)) {
    (flags.help ? console.log : console.error)(USAGE);
    return flags.help ? 0 : USAGE_EXIT;
  }
  const global = readGlobal(flags);
  const file = new PasswordFile(flags.file ?? global["afpd passwd file"], global["mac charset"]);
  if (file.path === "") throw new Error("name the password file with --file FILE");
  const job = { file, global, flags };
  if (forOne) await FOR_ONE_USER[action](rest[0].normalize(), job);
  else if (action === "import") await importFiles(rest, job);
  else list(job);
  return 0;
}
