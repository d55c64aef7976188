/** The lines of the start-up report that do not depend on the mode. */
import { configuredVolumes } from "../config/mod.ts";
import { missingForBonjour } from "../events/bonjour.ts";
import { ldapProblems } from "../ldap-uuid/ldap_settings.ts";
import { fixedPart } from "../sandbox/needs.ts";
import type { Core } from "./core.ts";
import type { Feature } from "./engine.ts";
import { granted } from "../host/granted.ts";

function writing({ config, state }: Core): Feature {
  const name = "writing";
  const paths = configuredVolumes(config).filter(({ readOnly }) => !readOnly)
    .map(({ path, perUser }) => perUser ? fixedPart(path) : path);
  const denied = paths.filter((path) => !granted({ name: "write", path }));
  if (denied.length > 0) return { name, on: false, detail: `needs --allow-write=${denied}` };
  if (paths.length === 0 && !config.homes) {
    return { name, on: false, detail: "every volume is read-only" };
  }
  return state.problem === null
    ? { name, on: true, detail: "where the volume's rules allow it" }
    : { name, on: false, detail: "needs lasting file IDs" };
}

function bonjour({ config }: Core): Feature {
  const name = "Bonjour";
  if (!config.global.zeroconf) return { name, on: false, detail: "zeroconf = no" };
  const needs = missingForBonjour();
  if (needs !== "") return { name, on: false, detail: `needs ${needs}` };
  return { name, on: true, detail: config.global["server name"] };
}

function ldap({ config: { global } }: Core): Feature[] {
  if (global["ldap uri"].length === 0) return [];
  const problems = ldapProblems(global).join("; ");
  return [{ name: "LDAP", on: problems === "", detail: problems || global["ldap uri"].join(" ") }];
}

export function commonFeatures(core: Core): Feature[] {
  const { problem, folder } = core.state;
  return [
    writing(core),
    { name: "lasting file IDs", on: problem === null, detail: problem ?? `kept in ${folder}` },
    bonjour(core),
    ...ldap(core),
    ...core.logFailure ? [{ name: "log file", on: false, detail: core.logFailure }] : [],
  ];
}
