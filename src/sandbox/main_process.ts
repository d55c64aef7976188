/** Narrowing the process that the administrator started. A program that embeds afpd does without. */
import { type Config, configuredVolumes } from "../config/mod.ts";
import { restrictInKernel } from "./confine.ts";
import { keepOnly } from "./deno_permissions.ts";
import type { Layer } from "./layers.ts";
import { needsOf, runsPrograms } from "./needs.ts";
import { grantsOf, MODE_PERMISSIONS } from "./policy.ts";

/**
 * Confines the monitor. Every role inherits this, so it is as wide as all of them together. So would
 * the administrator's programs, which may have to mount or to use sudo: with any, it is left out.
 */
export function confineMonitor(config: Config): Layer {
  const name = "monitor sandbox";
  const grants = grantsOf("monitor");
  if (runsPrograms(config)) {
    keepOnly([...Object.keys(grants.deno), "run"]);
    return { name, on: false, detail: "preexec, postexec and fce notify script would inherit it" };
  }
  restrictInKernel(grants);
  // A reload may yet name a program.
  keepOnly([...Object.keys(grants.deno), "run"]);
  return { name, on: true, detail: "no mounts, modules, devices, tracing or new privileges" };
}

/** Whether portable mode has anything to write. */
export function writesFiles(config: Config, state: string | null): boolean {
  return state !== null || config.homes !== null || config.global["log file"] !== "" ||
    config.global["set password"] ||
    configuredVolumes(config).some(({ readOnly, options }) => !readOnly || options["vol dbpath"]);
}

/** Whether libraries or character sets of this configuration look at the environment. */
export function readsEnvironment(config: Config): boolean {
  return runsPrograms(config) || /^locale$/i.test(config.global["unix charset"]) ||
    (["directory", "catalog"] as const).some((role) => needsOf(role, config, null).connect?.length);
}

/** Gives up the kinds of permission that portable mode does not need for this configuration. */
export function narrowPortable(config: Config, state: string | null): void {
  keepOnly([
    ...MODE_PERMISSIONS.portable.filter((kind) => kind !== "write" || writesFiles(config, state)),
    ...runsPrograms(config) ? ["run"] : [],
    ...readsEnvironment(config) ? ["env"] : [],
  ]);
}
