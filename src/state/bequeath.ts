/** Lays copies of Netatalk's catalog and desktop files where the catalog role will find them. */
import { closeSync, fchownSync, openSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Inheritance, INHERITANCE_FORMAT, inheritancePaths } from "../cnid/inheritance.ts";
import { removeIfPresent } from "../cnid/sqlite/files.ts";
import { realPath } from "../config/files.ts";
import type { ServedVolume } from "../config/mod.ts";
import type { Owner } from "./owner.ts";
import { named, namesIn, type NetatalkState } from "./netatalk_state.ts";

/** The most bytes of icon and application files that are taken over for one volume. */
const DESKTOP_LIMIT = 32 * 1024 * 1024;
const COPY_SIZE = 1024 * 1024;

/**
 * Opens a file below `folder`; null unless it is a plain one that no link leads to. Netatalk's
 * folders are open to every user, and this process may be root.
 */
function openPlain(folder: string, below: string): Deno.FsFile | null {
  const path = join(realPath(dirname(folder)), basename(folder), below);
  try {
    const before = Deno.lstatSync(path);
    if (!before.isFile || (before.nlink ?? 1) > 1 || realPath(path) !== path) return null;
    const file = Deno.openSync(path);
    const { ino, dev } = file.statSync();
    if (ino === before.ino && dev === before.dev) return file;
    file.close();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
  return null;
}

/** The contents in pieces, each valid until the next. */
function* piecesOf(file: Deno.FsFile): Generator<Uint8Array> {
  const buffer = new Uint8Array(COPY_SIZE);
  for (let count; (count = file.readSync(buffer));) yield buffer.subarray(0, count);
}

function lay(path: string, pieces: Iterable<Uint8Array | string>, owner?: Owner): void {
  const descriptor = openSync(path, "wx", 0o600);
  try {
    if (owner) fchownSync(descriptor, owner.uid, owner.gid);
    for (const piece of pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
}

function readDesktop(folder: string): Inheritance["desktop"] {
  const files: Inheritance["desktop"] = [];
  let room = DESKTOP_LIMIT;
  for (const initial of namesIn(join(folder, ".AppleDesktop"))) {
    const below = join(".AppleDesktop", initial);
    for (const name of namesIn(join(folder, below)).filter((it) => /\.(icon|appl)$/.test(it))) {
      using file = openPlain(folder, join(below, name));
      const size = file?.statSync().size ?? Infinity;
      if (size > room) continue;
      const bytes = new Uint8Array(size);
      files.push([name, bytes.subarray(0, file!.readSync(bytes) ?? 0).toBase64()]);
      room -= size;
    }
  }
  return files;
}

/** The name of Netatalk's SQLite file for the volume in this folder. */
export function databaseIn(folder: string, volume: ServedVolume): string | undefined {
  return named(`${volume.name}.sqlite`, namesIn(folder), (it) => it)[0];
}

/** Copies the database with its log, and gives the time of the last write to either. */
function copyDatabase(
  folder: string,
  name: string,
  to: { database: string; wal: string },
  owner?: Owner,
): number {
  let written = 0;
  for (const [suffix, target] of [["", to.database], ["-wal", to.wal]]) {
    using file = openPlain(folder, name + suffix);
    if (!file) break;
    lay(target, piecesOf(file), owner);
    written = Math.max(written, (file.statSync().mtime?.getTime() ?? Date.now()) + 1);
  }
  return written;
}

/** It lays nothing where Netatalk left nothing, and throws rather than lay a part. */
export function bequeath(
  netatalk: NetatalkState,
  volume: ServedVolume,
  to: { folder: string; key: string; owner?: Owner },
): void {
  const paths = inheritancePaths(to.folder, to.key);
  const folders = netatalk.volumeFolders(volume);
  const source = folders.find((folder) => databaseIn(folder, volume));
  const desktop = folders.map(readDesktop).find((files) => files.length > 0) ?? [];
  if (!source && desktop.length === 0) return;
  const unfinished = `${paths.description}.new`;
  const clear = (): void => [...Object.values(paths), unfinished].forEach(removeIfPresent);
  clear();
  try {
    const inheritance: Inheritance = {
      format: INHERITANCE_FORMAT,
      path: volume.path,
      uuid: volume.options["volume uuid"] || (netatalk.volumeUuid(volume) ?? ""),
      written: source ? copyDatabase(source, databaseIn(source, volume)!, paths, to.owner) : 0,
      macCharset: volume.options["mac charset"],
      desktop,
    };
    lay(unfinished, [JSON.stringify(inheritance)], to.owner);
    Deno.renameSync(unfinished, paths.description);
  } catch (error) {
    clear();
    throw error;
  }
}
