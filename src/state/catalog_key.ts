/** The names under which volumes' catalogs are kept. */
import { basename } from "node:path";
import { sha256 } from "@noble/hashes/sha2.js";
import type { ServedVolume } from "../config/mod.ts";
import { nameKey } from "../config/read_sections.ts";
import type { CatalogRecord } from "./records.ts";

/** 32 hex digits that depend on nothing but the parts. */
export function digest(...parts: (string | number)[]): string {
  return sha256(new TextEncoder().encode(JSON.stringify(parts))).subarray(0, 16).toHex();
}

/** A key that shows its label to a reader. */
function keyOf(label: string, ...parts: (string | number)[]): string {
  const words = label.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().match(/[a-z0-9]+/g);
  return `${words?.join("-").slice(0, 24) ?? "volume"}-${digest(...parts).slice(0, 16)}`;
}

/** IDs belong to a folder, whatever the volume is called. */
export function folderKey(path: string, attempt = 0): string {
  return keyOf(basename(path), path, attempt);
}

/**
 * The record for a volume that is the same folder for all users: that of its folder, else that of
 * its name where the folder is no longer `served`, since the disk is then mounted elsewhere.
 */
export function catalogRecord(
  records: readonly CatalogRecord[],
  { name, path }: ServedVolume,
  served: readonly string[],
): CatalogRecord {
  let key = (records.find((record) => record.path === path) ??
    records.find((it) => nameKey(it.name) === nameKey(name) && !served.includes(it.path)))?.key;
  for (let attempt = 0; key === undefined; attempt++) {
    const candidate = folderKey(path, attempt);
    if (!records.some((record) => record.key === candidate)) key = candidate;
  }
  return { name, path, key };
}

/**
 * The key on which servers agree although each may mount the folder at a path of its own. The
 * folder's inode keeps two volumes apart that only have their name in common.
 */
export function sharedKey({ name, path, options, variables }: ServedVolume, own: boolean): string {
  const uuid = options["volume uuid"];
  const user = own ? variables.u ?? path : "";
  return uuid !== ""
    ? keyOf("uuid", uuid, user)
    : keyOf(name, nameKey(name), user, Deno.statSync(path).ino ?? 0);
}
