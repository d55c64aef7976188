/**
 * What was read about an item in an earlier request. Any change to a file's attributes shows in its
 * change time, and any name that comes or goes in a folder shows in the folder's. So as long as those
 * times stand, the disk need not be asked again.
 */
import type { Known } from "./id_cache.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { isSettled } from "./settled.ts";

/** The cache's entry for the item, if it was made for this very state of this very inode. */
function entryOf(item: Item): Known | undefined {
  const known = item.known ?? item.volume.ids.at(item.parent.id, item.name);
  return known?.ino === item.stat.ino && !item.isFollowedLink ? known : undefined;
}

/** What the item's metadata attribute held: null for nothing sound, undefined when that is unknown. */
export function rememberedXattr(item: Item): Known["xattr"] {
  const known = entryOf(item);
  return known?.xattrAt === item.stat.changed ? known.xattr : undefined;
}

export function rememberXattr(item: Item, xattr: Known["xattr"]): void {
  const known = entryOf(item);
  if (!known || !isSettled(item.stat.changed)) return;
  known.xattr = xattr;
  known.xattrAt = item.stat.changed;
}

/** Whether the item is known to have no `._` file. */
export function knownAlone(item: Item): boolean {
  return entryOf(item)?.aloneAt === item.home.stat.changed;
}

export function rememberAlone(item: Item, alone: boolean): void {
  const known = entryOf(item);
  const { changed } = item.home.stat;
  if (known) known.aloneAt = alone && isSettled(changed) ? changed : NaN;
}

/** Whether the folder is known to have no `.AppleDouble`. */
export function knownBare({ volume, id, stat }: OpenDirectory): boolean {
  return volume.ids.bare.get(id) === stat.changed;
}

export function rememberBare({ volume, id, stat }: OpenDirectory): void {
  if (id !== 0 && isSettled(stat.changed)) volume.ids.bare.set(id, stat.changed);
}
