import type { DiskName } from "../wire/mod.ts";
import { type Folder, HostError } from "./host.ts";

/** How the names begin that an item has for the moment between two steps. Clients never see them. */
export const TEMPORARY_PREFIX = ".afpd-tmp-";

/** The same for a file in the middle of an exchange. It is visible, so that it cannot get lost. */
export const ASIDE_PREFIX = "afpd-exchange-";

export function temporaryName(): DiskName {
  return TEMPORARY_PREFIX + crypto.randomUUID();
}

/** Builds the careful kinds of rename from plain ones, where the host has nothing better. */
export function renameInSteps(
  from: Folder,
  name: DiskName,
  to: Folder,
  newName: DiskName,
  how: "keep" | "exchange",
): void {
  const taken = to.stat(newName);
  if (how === "keep") {
    // On a filesystem that ignores case, a change of case finds the item itself under the new name.
    const respelled = taken !== null && name.toLowerCase() === newName.toLowerCase() &&
      taken.ino === from.stat(name)?.ino && (taken.links === 1 || taken.kind === "directory");
    if (taken && !respelled) throw new HostError("EEXIST", "rename");
    return from.rename(name, to, newName, "replace");
  }
  if (!taken) throw new HostError("ENOENT", "rename");
  const aside = ASIDE_PREFIX + crypto.randomUUID();
  from.rename(name, from, aside, "replace");
  try {
    to.rename(newName, from, name, "replace");
    try {
      from.rename(aside, to, newName, "replace");
    } catch (error) {
      from.rename(name, to, newName, "replace");
      throw error;
    }
  } catch (error) {
    from.rename(aside, from, name, "replace");
    throw error;
  }
}
