/**
 * Open and deny modes, as shared locks on the last ten bytes that a file can have. Netatalk and
 * Samba's vfs_fruit use the same bytes, so all three keep out of each other's way.
 */
import { attempt, type HostFile } from "../host/mod.ts";
import { Attribute, OpenMode } from "../wire/mod.ts";
import type { Item } from "./item.ts";
import { withFile } from "./sidecars.ts";

export type ForkKind = "data" | "resource";

const BASE = 0x7ffffffffffffff6n;
const ALL = 10n;

/** The first of a pair of bytes: writing, then reading. */
const OPEN = { data: BASE, resource: BASE + 2n } as const;
const DENY = { data: BASE + 4n, resource: BASE + 6n } as const;
const OPEN_FOR_NOTHING = { data: BASE + 8n, resource: BASE + 9n } as const;

/** The bytes of a pair that stand for these rights; null for neither. */
function part(pair: bigint, write: number, read: number): [bigint, bigint] | null {
  if (!write && !read) return null;
  return [write ? pair : pair + 1n, write && read ? 2n : 1n];
}

function held(file: HostFile, range: [bigint, bigint] | null): boolean {
  return range !== null && file.lockedByOther(range[0], range[1]) !== null;
}

/** Whether any fork of the file is open elsewhere. */
export function isOpenElsewhere(file: HostFile): boolean {
  return file.lockedByOther(BASE, ALL) !== null;
}

export function isForkOpenElsewhere(file: HostFile, kind: ForkKind): boolean {
  return held(file, [OPEN[kind], 2n]) || held(file, [OPEN_FOR_NOTHING[kind], 1n]);
}

/**
 * Takes the locks for an access mode, and says whether the other openers allow it. Taking comes
 * before looking, so two that race cannot both win. On false the caller closes the file.
 */
export function claimMode(file: HostFile, kind: ForkKind, mode: number): boolean {
  const write = mode & OpenMode.Write, read = mode & OpenMode.Read;
  const denyWrite = mode & OpenMode.DenyWrite, denyRead = mode & OpenMode.DenyRead;
  const open = part(OPEN[kind], write, read) ?? [OPEN_FOR_NOTHING[kind], 1n];
  const deny = part(DENY[kind], denyWrite, denyRead);
  if (!file.lock(open[0], open[1], false)) return false;
  if (deny && !file.lock(deny[0], deny[1], false)) return false;
  if (!isOpenElsewhere(file)) return true;
  return !held(file, part(DENY[kind], write, read)) &&
    !held(file, part(OPEN[kind], denyWrite, denyRead));
}

/** What `look` makes of a file's locks; undefined where it has none, or may not be opened. */
function lookAt<T>(item: Item, look: (file: HostFile) => T): T | undefined {
  if (item.stat.kind !== "file" || item.folder.hasLocks?.(item.stat) === false) return undefined;
  return attempt(() => withFile(item.folder, item.at, false, look));
}

function forkBits(file: HostFile): number {
  if (!isOpenElsewhere(file)) return 0;
  return (isForkOpenElsewhere(file, "data") ? Attribute.DataOpen : 0) |
    (isForkOpenElsewhere(file, "resource") ? Attribute.ResourceOpen : 0);
}

/** The attribute bits for the forks of a file that anyone has open. */
export function openForkBits(item: Item): number {
  return lookAt(item, forkBits) ?? 0;
}

/** Whether anyone has a fork of the file open, or denies one to others. */
export function isInUse(item: Item): boolean {
  return lookAt(item, isOpenElsewhere) ?? false;
}
