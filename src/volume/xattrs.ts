/** A client's extended attributes, wherever they lie: on the item, in files, or in a macOS `._` file. */
import { attempt, isHostError } from "../host/mod.ts";
import { type EmbeddedXattr, embeddedXattrs, keepingOnly } from "./formats/embedded_xattrs.ts";
import { type AppleDouble, EntryId } from "./formats/apple_double.ts";
import type { Item, Sidecar } from "./item.ts";
import { dotSidecarOf, readPart, withFile } from "./sidecars.ts";
import { asOwnerIfNeeded, requireMetadataAccess } from "./write_access.ts";
import { getXattrFile, listXattrFiles, removeXattrFile, setXattrFile } from "./xattr_files.ts";

export const LARGEST_XATTR = 128 * 1024;

const NATIVE = "user.";
/** macOS keeps its table of attributes within this many bytes. */
const EMBEDDED_TABLE = 64 * 1024;
/** A macOS file may hold larger values than a client may set. */
const LARGEST_EMBEDDED = 16 * 1024 * 1024;

/** Attributes that hold the server's own records. Clients neither see nor change them. */
export function isServerXattr(name: string): boolean {
  return name.startsWith("org.netatalk.") || name.startsWith("org.afpd.");
}

function hasNative(item: Item): boolean {
  const { xattrsIn } = item.volume;
  return (xattrsIn === "sys" || xattrsIn === "samba") && item.stat.kind !== "symlink";
}

function listNative(item: Item): string[] {
  const names = hasNative(item) ? attempt(() => item.folder.listXattrs(item.at)) ?? [] : [];
  return names.filter((name) => name.startsWith(NATIVE)).map((name) => name.slice(NATIVE.length))
    .filter((name) => !isServerXattr(name));
}

function getNative(item: Item, name: string): Uint8Array | null {
  const value = hasNative(item) ? item.folder.getXattr(item.at, NATIVE + name) : null;
  // Samba's streams end in one more byte.
  return value && item.volume.xattrsIn === "samba" ? value.subarray(0, -1) : value;
}

/** False when the filesystem has no room for it on the item. */
function setNative(item: Item, name: string, value: Uint8Array): boolean {
  if (!hasNative(item)) return false;
  const stored = new Uint8Array(value.length + (item.volume.xattrsIn === "samba" ? 1 : 0));
  stored.set(value);
  try {
    asOwnerIfNeeded(item, () => item.folder.setXattr(item.at, NATIVE + name, stored));
    return true;
  } catch (error) {
    if (isHostError(error, "ENOSPC", "E2BIG", "ERANGE", "ENOTSUP")) return false;
    throw error;
  }
}

function removeNative(item: Item, name: string): boolean {
  return hasNative(item) &&
    asOwnerIfNeeded(item, () => item.folder.removeXattr(item.at, NATIVE + name));
}

function embedded(
  item: Item,
): { sidecar: Sidecar; file: AppleDouble; all: EmbeddedXattr[] } | null {
  const sidecar = dotSidecarOf(item);
  const entry = sidecar?.header?.entries.get(EntryId.FinderInfo);
  if (!sidecar?.header || !entry || entry.length <= 32) return null;
  const length = entry.offset + Math.min(entry.length, EMBEDDED_TABLE);
  const bytes = readPart(sidecar.folder, sidecar.name, 0, Math.min(length, 2 * EMBEDDED_TABLE));
  const file = { ...sidecar.header, bytes };
  return { sidecar, file, all: embeddedXattrs(file, sidecar.size) };
}

function getEmbedded(item: Item, name: string): Uint8Array | null {
  const source = embedded(item);
  const found = source?.all.find((xattr) => xattr.name === name);
  if (!source || !found) return null;
  const { folder, name: file } = source.sidecar;
  return readPart(folder, file, found.offset, Math.min(found.length, LARGEST_EMBEDDED));
}

function removeEmbedded(item: Item, name: string): boolean {
  const source = embedded(item);
  if (!source?.all.some((xattr) => xattr.name === name)) return false;
  const { offset, bytes } = keepingOnly(source.file, source.all.filter((x) => x.name !== name));
  withFile(source.sidecar.folder, source.sidecar.name, true, (file) => file.write(bytes, offset));
  return true;
}

export function listXattrs(item: Item): string[] {
  if (item.volume.xattrsIn === "nowhere") return [];
  const inDotFile = embedded(item)?.all.map((xattr) => xattr.name) ?? [];
  return [...new Set([...listNative(item), ...listXattrFiles(item), ...inDotFile])];
}

export function getXattr(item: Item, name: string): Uint8Array | null {
  return getNative(item, name) ?? getXattrFile(item, name) ?? getEmbedded(item, name);
}

export function setXattr(item: Item, name: string, value: Uint8Array): void {
  // The new value is stored before any older one goes, so a crash leaves one or the other.
  if (setNative(item, name, value)) {
    attempt(() => removeXattrFile(item, name));
  } else {
    requireMetadataAccess(item);
    setXattrFile(item, name, value);
    removeNative(item, name);
  }
}

/** False when it was not there. */
export function removeXattr(item: Item, name: string): boolean {
  requireMetadataAccess(item);
  const removed = [
    removeEmbedded(item, name),
    removeXattrFile(item, name),
    removeNative(item, name),
  ];
  return removed.includes(true);
}

/** Moves the largest attribute off the item into a file, to make room. False when it has none. */
export function spillLargestXattr(item: Item): boolean {
  const [largest] = listNative(item).map((name) => ({ name, value: getNative(item, name) }))
    .sort((a, b) => (b.value?.length ?? 0) - (a.value?.length ?? 0));
  if (!largest?.value) return false;
  setXattrFile(item, largest.name, largest.value);
  return removeNative(item, largest.name);
}
