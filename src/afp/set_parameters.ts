/** FPSetFileParms, FPSetDirParms and FPSetFileDirParms. */
import { attempt, isHostError, SELF } from "../host/mod.ts";
import {
  accessOf,
  finderInfoOf,
  isSymlinkType,
  type Item,
  type Metadata,
  metadataOf,
  modifiedOf,
  readToChange,
  requireMetadataAccess,
  resolveItem,
  setMode,
  setOwner,
  turnIntoSymlink,
  updateMetadata,
  withAttributes,
} from "../volume/mod.ts";
import { AfpError, Attribute, fromAfpDate, NEVER, type Reader } from "../wire/mod.ts";
import type { Command, Handler } from "./command.ts";
import { ParameterBlock } from "./parameter_block.ts";
import type { Changes } from "./parameters.ts";
import { withProdosInfo } from "./prodos.ts";
import {
  readPath,
  readPathFrom,
  readStart,
  readVolume,
  requireFile,
  requireFolder,
} from "./request.ts";
import type { SessionState } from "./session_state.ts";

const SPECIAL_BITS = 0o7000;
/** The attributes that change how the Finder shows the folder above. */
const SHOWN_ATTRIBUTES = Attribute.Invisible | Attribute.System;

/** What the changes leave to be stored, apart from the modification date. */
function metadataFor(item: Item, changes: Changes): Partial<Metadata> {
  const { attributes, created, backedUp, prodos } = changes;
  if ((attributes ?? created ?? backedUp ?? prodos ?? changes.finderInfo) === undefined) return {};
  const stored = readToChange(item);
  let { finderInfo } = changes;
  if (prodos && !item.isDirectory) {
    finderInfo = withProdosInfo(finderInfo ?? finderInfoOf(item), prodos);
  }
  // Blank values are not worth a record of their own where they are what is shown anyway.
  if (!stored.finderInfo && !finderInfo?.some(Boolean) && !finderInfoOf(item).some(Boolean)) {
    finderInfo = undefined;
  }
  const blankAttributes = attributes === undefined || (attributes & ~Attribute.Set) === 0;
  return {
    ...created !== undefined && created !== stored.created && { created },
    ...backedUp !== undefined && backedUp !== (stored.backedUp ?? NEVER) && { backedUp },
    ...blankAttributes
      ? finderInfo && { finderInfo }
      : withAttributes(item, attributes, finderInfo),
  };
}

/** False when the filesystem cannot hold the date, or takes it only from the owner. */
function setUnixDate(item: Item, date: number): boolean {
  const milliseconds = fromAfpDate(date);
  try {
    item.folder.setModified(item.at, milliseconds);
    return milliseconds >= 0;
  } catch (error) {
    if (!isHostError(error, "EPERM", "EACCES", "ENOTSUP")) throw error;
    requireMetadataAccess(item);
    return false;
  }
}

function setMetadata(item: Item, changes: Changes): void {
  const { modified } = changes;
  const metadata = metadataFor(item, changes);
  const store = (): void => {
    if (Object.keys(metadata).length > 0) updateMetadata(item, metadata);
  };
  if (modified === undefined) return store();
  if (modified === modifiedOf(item) && Object.keys(metadata).length === 0) return;
  if (item.isDirectory) {
    // Storing a folder's metadata may itself change the folder.
    store();
    return void setUnixDate(item, modified);
  }
  const wasStored = metadataOf(item).modified !== null || Object.keys(metadata).length > 0;
  if (!setUnixDate(item, modified) || wasStored) metadata.modified = modified;
  store();
}

function setAccess(item: Item, { unix, uid = -1, gid = -1, rights }: Changes): void {
  if (unix && item.volume.options["unix priv"]) {
    // A Mac sends the owner and group with every change of mode, often its own local ones.
    if (!setOwner(item, unix.uid, unix.gid)) setOwner(item, -1, unix.gid);
    // It also knows nothing of the set-group-ID bit by which a shared folder hands on its group.
    setMode(item, unix.mode | (item.isDirectory ? item.stat.mode & 0o2000 : 0));
  }
  if ((uid !== -1 || gid !== -1) && !setOwner(item, uid, gid)) {
    throw new AfpError("AccessDenied", "the owner or group may not be changed");
  }
  if (rights !== undefined) setMode(item, accessOf(item).mode & SPECIAL_BITS | rights);
}

function setParameters(
  session: SessionState,
  request: Reader,
  requireKind: (item: Item) => Item,
): void {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const start = readStart(volume, request);
  const bitmap = request.u16();
  const path = requireKind === requireFile
    ? readPathFrom(session, start, request)
    : readPath(session, request);
  let item = requireKind(resolveItem(start, path));
  const changes = ParameterBlock.for(session.version, item.isDirectory, bitmap)
    .read(request.even());
  if (changes.finderInfo && item.stat.kind === "file" && isSymlinkType(changes.finderInfo)) {
    item = turnIntoSymlink(item, changes.finderInfo) ?? item;
  }
  setMetadata(item, changes);
  setAccess(item, changes);
  if (item.isRoot) return;
  if ((changes.attributes ?? 0) & SHOWN_ATTRIBUTES) {
    attempt(() => item.parent.folder.setModified(SELF, null));
  }
  session.changed(volume);
}

function setter(requireKind: (item: Item) => Item): Handler {
  return (session, request) => setParameters(session, request, requireKind);
}

export const SET_COMMANDS: Command[] = [
  { name: "FPSetFileParms", since: 21, handler: setter(requireFile) },
  { name: "FPSetDirParms", since: 21, handler: setter(requireFolder) },
  { name: "FPSetFileDirParms", since: 21, handler: setter((item) => item) },
];
