import { HostError, isHostError } from "../host/mod.ts";
import type { Item } from "./item.ts";

/** Whether the user has an owner's standing. With no kernel to ask, every user but a guest has it. */
export function owns(item: Item): boolean {
  const { account, actsAsUser } = item.volume;
  return actsAsUser ? item.stat.uid === account.uid || account.uid === 0 : !account.guest;
}

/** The check that the kernel cannot make for us when an item's metadata lies in another file. */
export function requireMetadataAccess(item: Item): void {
  if (owns(item) || item.stat.kind !== "symlink" && item.folder.may(item.at, 2)) return;
  throw new HostError("EACCES", "change metadata");
}

/**
 * Runs a change to an item's attributes. Linux wants write access for that even from the owner,
 * where a Mac does not, so an owner is lent it for the moment.
 */
export function asOwnerIfNeeded<T>(item: Item, change: () => T): T {
  try {
    return change();
  } catch (error) {
    const { folder, at, stat } = item;
    const lacksBits = (stat.mode & 0o600) !== 0o600;
    if (!isHostError(error, "EACCES") || !owns(item) || !lacksBits) throw error;
    folder.setMode(at, stat.mode | 0o600);
    try {
      return change();
    } finally {
      folder.setMode(at, stat.mode);
    }
  }
}
