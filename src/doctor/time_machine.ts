import type { ConfiguredVolume, GlobalOptions } from "../config/mod.ts";
import type { Folder } from "../host/mod.ts";
import { failure, fine, type Observation, warning } from "./observation.ts";

const MIB = 1 << 20;
/** Less than this does not hold one backup of a Mac; the unit was probably taken for GB. */
const SMALLEST_USEFUL_MIB = 16 << 10;
/** Macs that have Time Machine log in with nothing older. */
const USABLE_UAMS = ["uams_dhx2.so", "uams_srp.so", "uams_gss.so", "uams_guest.so"];

const gigabytes = (bytes: number): string => `${(bytes / 1e9).toFixed(1)} GB`;

function size(limitMib: number, { total, free }: { total: number; free: number }): Observation {
  const limit = `"vol size limit" is ${gigabytes(limitMib * MIB)}`;
  if (limitMib === 0) {
    const text = `Time Machine will fill the filesystem, which has ${gigabytes(free)} free`;
    return warning(text, 'set "vol size limit", in MiB');
  }
  if (limitMib * MIB > total) {
    return warning(`${limit}, on a filesystem of ${gigabytes(total)}`, "lower it; it is in MiB");
  }
  if (limitMib < SMALLEST_USEFUL_MIB) {
    return warning(`${limit}, too little for a Mac's backup`, "raise it; it is in MiB");
  }
  return fine(`Time Machine may use ${gigabytes(limitMib * MIB)}; ${gigabytes(free)} are free`);
}

/** What would keep a Mac from finding a backup volume, or from finishing a backup. */
export function examineTimeMachine(
  { options, readOnly }: ConfiguredVolume,
  global: GlobalOptions,
  root: Folder,
): Observation[] {
  const found = [size(options["vol size limit"], root.space())];
  if (readOnly) {
    const cause = options["read only"] ? "read only" : "cnid scheme = last";
    found.push(failure("Time Machine cannot back up to a read-only volume", `remove "${cause}"`));
  }
  if (options.password !== "") {
    const remedy = 'remove "password", and use "valid users"';
    found.push(failure("Time Machine cannot give a volume password", remedy));
  }
  if (!global["uam list"].some((uam) => USABLE_UAMS.includes(uam))) {
    const remedy = 'add uams_dhx2.so to "uam list"';
    found.push(failure("no login method suits a Mac with Time Machine", remedy));
  }
  if (!global.zeroconf) {
    const remedy = 'set "zeroconf = yes", or use "tmutil setdestination" on each Mac';
    found.push(warning("Time Machine finds volumes by Bonjour, which is off", remedy));
  }
  if (global["disconnect time"] === 0 || global["sleep time"] === 0) {
    const remedy = 'remove "disconnect time = 0" and "sleep time = 0"';
    found.push(warning("a backup will not survive sleep or a lost connection", remedy));
  }
  return found;
}
