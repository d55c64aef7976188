/** Extended attributes as files in `.AppleDouble`: for `ea = ad`, and for what the filesystem refuses. */
import { sha256 } from "@noble/hashes/sha2.js";
import { attempt, type Folder } from "../host/mod.ts";
import { type DiskName, diskNameBytes } from "../wire/mod.ts";
import { buildXattrIndex, parseXattrIndex } from "./formats/xattr_index.ts";
import type { Item } from "./item.ts";
import {
  ensureV2Place,
  LONGEST_NAME,
  putCompanion,
  readPart,
  setAside,
  type V2Place,
  v2Place,
} from "./sidecars.ts";

const INDEX_SUFFIX = "::EA";
const LARGEST_FILE = 1024 * 1024;

function valueSuffix(attribute: string): string {
  return `${INDEX_SUFFIX}::${attribute.replaceAll(":", ":3a").replaceAll("/", ":2f")}`;
}

/** The file for an item's name and a suffix. Where both are too long together, a digest stands in. */
export function companionName(name: DiskName, suffix: string): DiskName {
  const whole = name + suffix;
  if (whole.length <= LONGEST_NAME / 3) return whole;
  const bytes = diskNameBytes(whole);
  return bytes.length <= LONGEST_NAME ? whole : `${INDEX_SUFFIX}::${sha256(bytes).toHex()}`;
}

function readWhole(folder: Folder, name: DiskName): Uint8Array | null {
  const stat = folder.stat(name);
  return stat?.kind === "file"
    ? readPart(folder, name, 0, Math.min(stat.size, LARGEST_FILE))
    : null;
}

/** Null when the index is absent or damaged. */
function readIndex(place: V2Place | null): Map<string, number> | null {
  const bytes = place &&
    attempt(() => readWhole(place.folder, companionName(place.name, INDEX_SUFFIX)));
  return bytes ? parseXattrIndex(bytes) : null;
}

function put(item: Item, place: V2Place, suffix: string, bytes: Uint8Array): void {
  const target = { folder: place.folder, name: companionName(place.name, suffix) };
  putCompanion(item, target, "replace", (file) => file.write(bytes, 0));
}

/** What follows the item's name in the names of all its attribute files at `place`. */
export function xattrFileSuffixes(place: V2Place): string[] {
  if (!place.folder.stat(companionName(place.name, INDEX_SUFFIX))) return [];
  return [...Array.from(readIndex(place)?.keys() ?? [], valueSuffix), INDEX_SUFFIX];
}

export function listXattrFiles(item: Item): string[] {
  return [...readIndex(v2Place(item))?.keys() ?? []];
}

export function getXattrFile(item: Item, attribute: string): Uint8Array | null {
  const place = v2Place(item);
  if (!place || !readIndex(place)?.has(attribute)) return null;
  return readWhole(place.folder, companionName(place.name, valueSuffix(attribute))) ??
    new Uint8Array();
}

export function setXattrFile(item: Item, attribute: string, value: Uint8Array): void {
  const place = ensureV2Place(item);
  const index = readIndex(place);
  if (!index) {
    setAside(item, { folder: place.folder, name: companionName(place.name, INDEX_SUFFIX) });
  }
  put(item, place, valueSuffix(attribute), value);
  if (index?.get(attribute) === value.length) return;
  put(
    item,
    place,
    INDEX_SUFFIX,
    buildXattrIndex((index ?? new Map()).set(attribute, value.length)),
  );
}

/** False when it was not there. */
export function removeXattrFile(item: Item, attribute: string): boolean {
  const place = v2Place(item);
  const index = readIndex(place);
  if (!place || !index?.delete(attribute)) return false;
  if (index.size > 0) put(item, place, INDEX_SUFFIX, buildXattrIndex(index));
  else place.folder.remove(companionName(place.name, INDEX_SUFFIX), "file");
  attempt(() => place.folder.remove(companionName(place.name, valueSuffix(attribute)), "file"));
  return true;
}
