/**
 * Linux shows an extended attribute only to those who may read the file, but its name to all. So
 * the attributes that lock a file are repeated in a name, and hold against those who cannot read it.
 */
import { attempt } from "../host/mod.ts";
import type { Item } from "./item.ts";

const PREFIX = "user.org.afpd.Attributes.";

function markersOf({ folder, at }: Item): string[] {
  return (attempt(() => folder.listXattrs(at)) ?? []).filter((name) => name.startsWith(PREFIX));
}

/** The attributes of an item whose metadata this user cannot read. */
export function markedAttributes(item: Item): number {
  return parseInt(markersOf(item)[0]?.slice(PREFIX.length), 16) & 0xffff;
}

export function markAttributes(item: Item, attributes: number): void {
  const { folder, at } = item;
  const wanted = attributes === 0 ? null : PREFIX + attributes.toString(16).padStart(4, "0");
  for (const name of markersOf(item)) if (name !== wanted) folder.removeXattr(at, name);
  if (wanted) folder.setXattr(at, wanted, new Uint8Array(1));
}
