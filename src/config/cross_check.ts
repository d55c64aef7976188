// What can only be wrong with several options, or several volumes, taken together.
import { dirname, isAbsolute } from "node:path";
import type { Config, VolumeSection } from "./config.ts";
import { isWithin } from "./files.ts";
import { type Findings, type Place, quoted } from "./finding.ts";
import type { GlobalOptions } from "./options.ts";
import { nameKey } from "./read_sections.ts";
import { absence, areNested, type ConfiguredVolume, configuredVolume } from "./volumes_for.ts";
import { LDAP_NEEDS } from "./ldap_needs.ts";

const WEAK_UAMS = ["uams_clrtxt.so", "uams_randnum.so"];

type Placed = ConfiguredVolume & { place: Place };

/** Checks `[Global]`. `placeOf` gives the line that sets an option. */
export function checkGlobal(
  global: GlobalOptions,
  placeOf: (name: string) => Place,
  findings: Findings,
): void {
  const warn = (name: string, message: string) => findings.add("warning", placeOf(name), message);
  const uams = global["uam list"];
  const weak = uams.filter((uam) => WEAK_UAMS.includes(uam));
  if (weak.length > 0 && global["weak uam hosts"].length === 0) {
    warn(
      "uam list",
      `${weak.join(" and ")} will be offered to nobody; list the clients that need ` +
        `${weak.length > 1 ? "them" : "it"} in "weak uam hosts = ADDRESS[/BITS] ..."`,
    );
  }
  if (weak.length === 0 && global["weak uam hosts"].length > 0) {
    warn("weak uam hosts", `"weak uam hosts" needs ${WEAK_UAMS.join(" or ")} in "uam list"`);
  }
  if (uams.length === 0) warn("uam list", '"uam list" has no login method, so nobody can log in');
  if (global["nt domain"] !== "" && global["nt separator"] === "") {
    warn("nt domain", '"nt domain" has no effect without "nt separator"');
  }
  const unset = LDAP_NEEDS.filter((name) => global[name] === "");
  if (global["ldap uri"].length > 0 && unset.length > 0) {
    warn("ldap uri", `LDAP is off until these are set too: ${unset.join(", ")}`);
  }
}

/** Checks the options of one volume, or of the homes. */
function checkSection({ name, place, options }: VolumeSection, findings: Findings): void {
  const report = (severity: "error" | "warning", message: string) =>
    findings.add(severity, place, `volume ${quoted(name)}: ${message}`);
  if (name.includes(":")) report("error", "a Mac cannot show a name with a colon");
  if (options["vol size hard limit"] && options["vol size limit"] === 0) {
    report("warning", '"vol size hard limit" has no effect without "vol size limit"');
  }
  if (options["time machine"] && (options["read only"] || options["cnid scheme"] === "last")) {
    report("warning", "Time Machine cannot back up to a read-only volume");
  }
  if (options["vol dbpath"] !== "" && !/^(\/|\$d)/.test(options["vol dbpath"])) {
    report("error", '"vol dbpath" must be a full path');
  }
}

/** The folder that holds each user's own copy of a volume. */
function commonFolder({ path }: ConfiguredVolume): string {
  return dirname(`${path.slice(0, path.indexOf("$"))}x`);
}

function checkPair(volume: Placed, other: Placed, findings: Findings): void {
  const report = (severity: "error" | "warning", message: string) =>
    findings.add(severity, volume.place, `volume ${quoted(volume.name)}: ${message}`);
  const that = () => `${quoted(other.name)} (${other.place.file}:${other.place.line})`;
  const holds = (outer: Placed, inner: Placed) =>
    !outer.perUser && inner.perUser && isWithin(commonFolder(inner), outer.path);
  if (areNested(volume.path, other.path) || holds(volume, other) || holds(other, volume)) {
    report(
      "error",
      `${volume.path} is nested with ${other.path} of ${that()}, which would give each file in ` +
        "both two IDs; share only one of them, or move one",
    );
  } else if (nameKey(volume.name) === nameKey(other.name)) {
    report("error", `it has the same name as ${that()}`);
  } else if (volume.path === other.path) {
    report("warning", `it has the same folder as ${that()}; a user of both sees only that one`);
  }
}

/** Checks the volumes against each other and against the disk. */
export function checkVolumes(config: Config, findings: Findings): void {
  if (config.homes) checkSection(config.homes, findings);
  const volumes: Placed[] = [];
  for (const section of config.volumes) {
    checkSection(section, findings);
    const configured = configuredVolume(config.global, section);
    if (!configured || !isAbsolute(section.options.path)) {
      const message = `"path": ${quoted(section.options.path)} is not a full path`;
      findings.add("error", section.place, message);
      continue;
    }
    const volume = { ...configured, place: section.place };
    for (const other of volumes) checkPair(volume, other, findings);
    volumes.push(volume);
  }

  // One disk that is not plugged in must not keep the other volumes from being served.
  const reasons = volumes.map((volume) => volume.perUser ? null : absence(volume));
  const severity = config.homes || reasons.includes(null) ? "warning" : "error";
  volumes.forEach(({ name, path, place }, index) => {
    if (reasons[index] === null) return;
    findings.add(
      severity,
      place,
      `volume ${quoted(name)}: cannot serve ${path}: ${reasons[index]}`,
    );
  });
}
