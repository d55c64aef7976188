/** Finder info, attributes and dates as a client sees them: what is stored, else what follows from Unix. */
import { attempt } from "../host/mod.ts";
import { AfpError, Attribute, NEVER, smallBytes, smallCopy, toAfpDate } from "../wire/mod.ts";
import { FINDER_INFO_SIZE, type Metadata } from "./formats/metadata.ts";
import { idOf } from "./identify.ts";
import type { Item } from "./item.ts";
import { convertFromV2, metadataOf, readToChange, writeMetadata } from "./metadata_store.ts";
import type { Volume } from "./volume.ts";

/** The high byte of the Finder flags is at offset 8, the low byte at 9. */
export const FinderFlag = { Inited: 0x01, Invisible: 0x40, Alias: 0x80, SharedLow: 0x40 } as const;

const ascii = (text: string): Uint8Array => Uint8Array.from(text, (c) => c.charCodeAt(0));
const SYMLINK_TYPE = ascii("slnkrhap");
const UNKNOWN_TYPES = [new Uint8Array(8), ascii("????UNIX")];

/** Attributes that are worked out, or that live in the Finder flags. */
const NOT_STORED = Attribute.Invisible | Attribute.MultiUser | Attribute.DataOpen |
  Attribute.ResourceOpen | Attribute.Set;

const IGNORABLE = {
  nowrite: Attribute.WriteInhibit,
  norename: Attribute.RenameInhibit,
  nodelete: Attribute.DeleteInhibit,
} as const;

function hasType(info: Uint8Array, type: Uint8Array): boolean {
  for (let at = 0; at < 8; at++) if (info[at] !== type[at]) return false;
  return true;
}

export function isSymlinkType(finderInfo: Uint8Array): boolean {
  return hasType(finderInfo, SYMLINK_TYPE);
}

/** The metadata of an item with every date filled in, ready to be stored. */
export function completeMetadata(item: Item): Metadata {
  const stored = metadataOf(item);
  return {
    ...stored,
    finderInfo: stored.finderInfo ?? unstoredFinderInfo(item, false),
    created: createdOf(item),
    modified: modifiedOf(item),
    backedUp: backedUpOf(item),
    hint: {
      id: idOf(item),
      dev: item.stat.dev,
      ino: item.stat.ino,
    },
  };
}

/** Brings an item's metadata from the older layout into the volume's own, where that is due. */
export function modernise(item: Item): void {
  if (item.v2Sidecar) convertFromV2(item, completeMetadata);
}

/** Stores a change to an item's metadata. Symlinks can have none. */
export function updateMetadata(item: Item, changes: Partial<Metadata>): void {
  if (item.stat.kind === "symlink") return;
  readToChange(item);
  modernise(item);
  writeMetadata(item, { ...completeMetadata(item), ...changes });
}

/** The high byte of the Finder flags of an item that has no Finder info stored. */
function unstoredFlags(item: Item, inited: boolean): number {
  const invisible = item.volume.options["invisible dots"] && !item.isRoot && item.name[0] === ".";
  return invisible ? FinderFlag.Invisible : inited ? FinderFlag.Inited : 0;
}

function unstoredFinderInfo(item: Item, inited: boolean): Uint8Array {
  const info = smallBytes(FINDER_INFO_SIZE);
  info[8] = unstoredFlags(item, inited);
  return info;
}

export function finderInfoOf(item: Item): Uint8Array {
  const { volume, stat, name } = item;
  const stored = metadataOf(item).finderInfo;
  // A file from the host counts as known to the Finder, which would otherwise write to each one.
  const info = stored
    ? smallCopy(stored)
    : unstoredFinderInfo(item, stat.kind === "file" && !volume.justMade.includes(stat.ino));
  if (stat.kind === "symlink") {
    info.set(SYMLINK_TYPE);
    info[8] |= FinderFlag.Alias;
  } else if (
    stat.kind === "file" && volume.extensionMap.size > 0 &&
    UNKNOWN_TYPES.some((type) => hasType(info, type))
  ) {
    const dot = name.lastIndexOf(".");
    const mapped = dot < 0 ? undefined : volume.extensionMap.get(name.slice(dot).toLowerCase());
    info.set(mapped ?? volume.extensionMap.get(".") ?? info);
  }
  return info;
}

function ignoredAttributes(volume: Volume): number {
  return volume.options["ignored attributes"].reduce((bits, name) => bits | IGNORABLE[name], 0);
}

/** An item's attributes, apart from those that tell of open forks. */
export function attributesOf(item: Item): number {
  const { attributes, finderInfo } = metadataOf(item);
  const high = finderInfo ? finderInfo[8] : unstoredFlags(item, false), low = finderInfo?.[9] ?? 0;
  return attributes & ~NOT_STORED & ~ignoredAttributes(item.volume) |
    (high & FinderFlag.Invisible ? Attribute.Invisible : 0) |
    (low & FinderFlag.SharedLow && !item.isDirectory ? Attribute.MultiUser : 0);
}

/** The change that a request makes which sets or clears `bits`, on top of `finderInfo`. */
export function withAttributes(
  item: Item,
  bits: number,
  finderInfo: Uint8Array | null | undefined,
): Pick<Metadata, "attributes" | "finderInfo"> {
  const stored = metadataOf(item);
  const apply = (value: number, mask: number): number =>
    bits & Attribute.Set ? value | mask : value & ~mask;
  const info = (finderInfo ?? stored.finderInfo)?.slice() ?? unstoredFinderInfo(item, false);
  if (bits & Attribute.Invisible) info[8] = apply(info[8], FinderFlag.Invisible);
  if (bits & Attribute.MultiUser && !item.isDirectory) {
    info[9] = apply(info[9], FinderFlag.SharedLow);
  }
  const mask = bits & ~NOT_STORED & ~ignoredAttributes(item.volume);
  return { attributes: apply(stored.attributes, mask), finderInfo: info };
}

/** Fails with ObjectLocked when the item has this inhibiting attribute. */
export function requireUninhibited(item: Item, attribute: number): void {
  if (metadataOf(item).attributes & attribute & ~ignoredAttributes(item.volume)) {
    throw new AfpError("ObjectLocked", "an attribute forbids it");
  }
}

export function createdOf(item: Item): number {
  const { born, modified } = item.stat;
  return metadataOf(item).created ?? toAfpDate(born > 0 ? Math.min(born, modified) : modified);
}

export function modifiedOf(item: Item): number {
  const unix = toAfpDate(item.stat.modified);
  const stored = item.isDirectory ? null : metadataOf(item).modified;
  // Where a date before 1970 cannot be set, the time stands at 0.
  return item.stat.modified === 0 ? stored ?? unix : Math.max(unix, stored ?? NEVER);
}

export function backedUpOf(item: Item): number {
  return metadataOf(item).backedUp ?? NEVER;
}

/** Makes an item's modification date the present, as far as the user may. */
export function touch(item: Item): void {
  attempt(() => item.folder.setModified(item.at, null));
  forgetFutureDate(item);
}

/** Keeps a stored date that lies ahead from hiding a change just made. */
export function forgetFutureDate(item: Item): void {
  const now = toAfpDate(Date.now());
  if (!item.isDirectory && (metadataOf(item).modified ?? NEVER) > now) {
    attempt(() => updateMetadata(item, { modified: now }));
  }
}
