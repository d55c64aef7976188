import { attempt, HostError, type HostFile, isHostError } from "../host/mod.ts";
import { AfpError, Attribute, type DiskName, OpenMode } from "../wire/mod.ts";
import { listedChild } from "./children.ts";
import { removeOrphans } from "./companions.ts";
import { allowedMode, makeFile } from "./create.ts";
import { NO_METADATA } from "./formats/metadata.ts";
import type { Item, OpenDirectory } from "./item.ts";
import { attributesOf, createdOf, modifiedOf, updateMetadata } from "./mac_info.ts";
import { metadataOf } from "./metadata_store.ts";
import { pause } from "./pause.ts";
import { findFork, ResourceFork } from "./resource_fork.ts";
import { makeFork } from "./resource_lifetime.ts";
import { claimMode } from "./share_modes.ts";
import { aclToCarry, giveAccess } from "./stored_acl.ts";
import { getXattr, listXattrs, setXattr } from "./xattrs.ts";

const STEP = 256 * 1024 * 1024;

async function copyRange(
  source: HostFile,
  from: number,
  target: HostFile,
  to: number,
  length: number,
): Promise<void> {
  for (let done = 0, count = 1; done < length && count > 0; done += count) {
    if (done > 0) await pause();
    count = await target.copyFrom(source, from + done, to + done, Math.min(STEP, length - done));
  }
}

async function copyResourceFork(source: Item, copy: Item): Promise<void> {
  const place = findFork(source);
  if (!place?.length) return;
  const from = new ResourceFork(place, false);
  try {
    const to = new ResourceFork(makeFork(copy)!, true);
    try {
      await copyRange(from.file, from.offset, to.file, to.offset, place.length);
      to.truncate(place.length);
    } finally {
      to.file.close();
    }
  } finally {
    from.file.close();
  }
}

/** Gives `copy` the Finder info, dates, comment and extended attributes of `source`. */
export function copyMetadata(source: Item, copy: Item): void {
  const metadata = metadataOf(source);
  if (metadata !== NO_METADATA || metadataOf(copy) !== NO_METADATA) {
    const { finderInfo, attributes, comment } = metadata;
    const dates = { created: createdOf(source), modified: modifiedOf(source) };
    updateMetadata(copy, { finderInfo, attributes, comment, ...dates });
  }
  if (copy.volume.xattrsIn === "nowhere") return;
  for (const name of listXattrs(source)) {
    const value = attempt(() => getXattr(source, name));
    if (value) setXattr(copy, name, value);
  }
}

/** The protocol has one result for a source that cannot be opened, whatever is in the way. */
function openSource({ folder, at }: Item): HostFile {
  try {
    return folder.openFile(at);
  } catch (error) {
    throw isHostError(error, "EACCES") ? new AfpError("DenyConflict", error.message) : error;
  }
}

/**
 * Copies a file on the server, perhaps to another volume. A failed copy leaves nothing behind.
 * Writers are kept out of the source meanwhile, unless this session is `holding` it open itself.
 */
export async function copyFile(
  source: Item,
  to: OpenDirectory,
  name: DiskName,
  holding: boolean,
): Promise<Item> {
  if (source.isDirectory) throw new AfpError("ObjectTypeErr", "only files are copied");
  if (attributesOf(source) & Attribute.CopyProtect) throw new AfpError("AccessDenied", "protected");
  if (source.stat.kind === "symlink") {
    to.folder.makeSymlink(name, source.folder.readSymlink(source.at));
    const link = listedChild(to, name);
    if (!link) throw new HostError("ENOENT", "copy");
    return link;
  }
  const from = openSource(source);
  try {
    const mode = OpenMode.Read | (holding ? 0 : OpenMode.DenyWrite);
    if (!claimMode(from, "data", mode) || !claimMode(from, "resource", mode)) {
      throw new AfpError("DenyConflict", "the source is in use");
    }
    const { item, file } = makeFile(to, name);
    try {
      // The copy is no more open than its source, even while it is being written.
      const access = allowedMode(to.volume, false, source.stat.mode & 0o777);
      const acl = aclToCarry(source.folder, source.at, false);
      if (acl) giveAccess(to.folder, name, access | 0o600, acl);
      else if ((access | 0o600) !== item.stat.mode) {
        attempt(() => to.volume.permissions.chmod(to.folder, name, item.stat, access | 0o600));
      }
      item.refresh();
      await copyRange(from, 0, file, 0, from.stat().size);
      copyMetadata(source, item);
      await copyResourceFork(source, item);
      attempt(() => to.folder.setModified(name, source.stat.modified));
      if ((access & 0o600) !== 0o600) {
        attempt(() => to.folder.setMode(name, item.stat.mode & 0o077 | access & 0o700));
      }
      item.refresh();
      return item;
    } catch (error) {
      attempt(() => to.folder.remove(name, "file"));
      removeOrphans(to, name);
      throw error;
    } finally {
      file.close();
    }
  } finally {
    from.close();
  }
}
