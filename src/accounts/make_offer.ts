/** Which methods can work under a configuration, and what the start-up report says about logins. */
import type { GlobalOptions } from "../config/mod.ts";
import { mayRead } from "../host/granted.ts";
import { keytabPath } from "./kerberos/keytab_path.ts";
import type { Tickets } from "./kerberos/tickets.ts";
import type { OwnAccounts } from "./own_accounts.ts";
import { statIfThere } from "./password_file/files.ts";
import { PasswordFile } from "./password_file/password_file.ts";
import type { Offer } from "./question.ts";
import type { SystemAccounts } from "./system/system_accounts.ts";

type Feature = Offer["features"][number];

export interface Sources {
  global: GlobalOptions;
  own: OwnAccounts;
  /** Null in portable mode, as is `tickets`. */
  system: SystemAccounts | null;
  tickets: Tickets | null;
  switchesUser: boolean;
}

const NEEDS_SYSTEM_MODE = "needs system mode: Linux, and deno run -A";
const IDENTITY_OPTIONS = ["force user", "force group", "admin group"] as const;

const on = (name: string, detail: string): Feature => ({ name, on: true, detail });
const off = (name: string, detail: string): Feature => ({ name, on: false, detail });

/** What `read` gives, or the feature as off for the reason that it throws. */
async function unlessBroken(name: string, read: () => Feature[] | Promise<Feature[]>) {
  try {
    return await read();
  } catch (error) {
    return [off(name, (error as Error).message)];
  }
}

function fileFeatures(file: PasswordFile, global: GlobalOptions): Feature[] {
  const name = "password file";
  if (file.path === "") return [];
  if (!mayRead(file.path)) return [off(name, `needs --allow-read=${file.path}`)];
  const { length } = file.entries();
  if (length > 0) return [on(name, `${file.path}, ${length} user${length === 1 ? "" : "s"}`)];
  const netatalks = [global["srp passwd file"], global["passwd file"]]
    .find((path) => path !== "" && mayRead(path) && statIfThere(path));
  const remedy = netatalks ? `"afpd passwd import" reads ${netatalks}` : 'see "afpd passwd add"';
  return [off(name, `${file.path} has no users; ${remedy}`)];
}

async function systemFeatures({ global, system, switchesUser }: Sources): Promise<Feature[]> {
  const name = "system accounts";
  if (!switchesUser) {
    const why = system ? "needs root" : NEEDS_SYSTEM_MODE;
    const idle = IDENTITY_OPTIONS.filter((option) => global[option] !== "");
    return [name, ...idle].map((feature) => off(feature, why));
  }
  const { checker, problems } = await system!.describe();
  return [on(name, checker), ...problems.map((problem) => off("login option", problem))];
}

/** The principal, or else why Kerberos is off. */
async function kerberos({ global, tickets }: Sources): Promise<Feature> {
  if (!tickets) return off("Kerberos", NEEDS_SYSTEM_MODE);
  try {
    return on("Kerberos", await tickets.principal(global));
  } catch (error) {
    return off(
      "Kerberos",
      `cannot use the keytab ${keytabPath(global)}: ${(error as Error).message}`,
    );
  }
}

/** Unless `uam list` names it, SRP is offered only while somebody has a verifier. */
export function offersSrp(global: GlobalOptions, own: OwnAccounts): boolean {
  try {
    return global["uam list"].includes("uams_srp.so") &&
      (global.given.includes("uam list") || own.hasSrp());
  } catch {
    return false;
  }
}

export async function makeOffer(sources: Sources): Promise<Offer> {
  const { global, own } = sources;
  const listed = global["uam list"];
  const file = own instanceof PasswordFile ? own : null;
  const asked = global["k5 keytab"] !== "" || global.given.includes("uam list");
  const [ofFile, ofSystem, gss] = await Promise.all([
    file ? unlessBroken("password file", () => fileFeatures(file, global)) : [],
    file ? unlessBroken("system accounts", () => systemFeatures(sources)) : [],
    listed.includes("uams_gss.so") && (file || asked) ? kerberos(sources) : null,
  ]);
  const uams = listed.filter((uam) =>
    uam === "uams_gss.so" ? gss?.on : uam !== "uams_srp.so" || offersSrp(global, own)
  );
  const features = [
    { name: "login methods", on: uams.length > 0, detail: uams.join(" ") || 'see "uam list"' },
    ...ofSystem,
    ...ofFile,
    ...gss && (gss.on || asked) ? [gss] : [],
  ];
  return { uams, principal: gss?.on ? gss.detail : "", features };
}
