/** Making, asking after, moving, copying and deleting files and folders. */
import { isHostError } from "../host/mod.ts";
import {
  announce,
  child,
  copyFile,
  diskNameFor,
  exchangeFiles,
  idOf,
  Item,
  locate,
  makeDirectory,
  makeFile,
  modernise,
  moveAcross,
  moveItem,
  newName,
  type OpenDirectory,
  removeItem,
  resolveDirectory,
  resolveItem,
  resourceLength,
  type Start,
  type Vacancy,
  type WireName,
} from "../volume/mod.ts";
import { AfpError, type DiskName, type Reader, Result } from "../wire/mod.ts";
import type { Command, Handler } from "./command.ts";
import { Bitmaps, kindByte } from "./parameter_block.ts";
import type { Reply } from "./reply.ts";
import {
  readItem,
  readPath,
  readPathFrom,
  readStart,
  readVolume,
  requireFile,
  requireFolder,
} from "./request.ts";
import type { SessionState } from "./session_state.ts";

const HARD_CREATE = 0x80;

function nameToMake(session: SessionState, vacancy: Vacancy): DiskName {
  const { volume } = vacancy.parent;
  if (session.services.global["veto message"]) {
    const name = diskNameFor(volume, vacancy.name);
    if (volume.vetoed.has(name)) session.tell(`This server does not allow the name "${name}".`);
  }
  return newName(vacancy);
}

/** Reads where a new item is to go. */
function readPlace(session: SessionState, request: Reader): Item | Vacancy {
  const volume = readVolume(session, request);
  volume.requireWritable();
  const start = readStart(volume, request);
  return locate(start, readPathFrom(session, start, request));
}

function sizeOf(item: Item): number {
  return item.stat.kind === "file" ? item.stat.size + resourceLength(item) : 0;
}

function remove(session: SessionState, item: Item): void {
  const { limit } = session.mount(item.volume.id);
  const size = limit ? sizeOf(item) : 0;
  removeItem(item);
  limit?.add(-size);
  const kind = item.isDirectory ? "ddel" : "fdel";
  session.changed(item.volume, { kind, path: item.absolutePath });
}

function createFile(session: SessionState, request: Reader): number | void {
  const hard = request.u8() & HARD_CREATE;
  const place = readPlace(session, request);
  const { parent } = place;
  if (place instanceof Item) {
    if (place.isDirectory) return hard ? Result.ObjectTypeErr : Result.ObjectExists;
    if (!hard) return Result.ObjectExists;
    remove(session, place);
  }
  const name = place instanceof Item ? place.name : nameToMake(session, place);
  makeFile(parent, name, true).file.close();
  session.changed(parent.volume, { kind: "fcre", path: parent.absolute(name) });
}

function createDirectory(session: SessionState, request: Reader, reply: Reply): number | void {
  const place = readPlace(session, request.skip(1));
  if (place instanceof Item) return Result.ObjectExists;
  const item = makeDirectory(place.parent, nameToMake(session, place));
  reply.u32(idOf(item));
  session.changed(item.volume, { kind: "dcre", path: item.absolutePath });
}

function deleteItem(session: SessionState, request: Reader): void {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  remove(session, readItem(session, volume, request));
}

function getParameters(session: SessionState, request: Reader, reply: Reply): void {
  const start = readStart(readVolume(session, request.skip(1)), request);
  const bitmaps = new Bitmaps(session.version, request);
  const item = resolveItem(start, readPath(session, request));
  bitmaps.block(item.isDirectory).write(item, bitmaps.echo(reply).u8(kindByte(item)).u8(0));
  modernise(item);
}

function openDirectory(session: SessionState, request: Reader, reply: Reply): void {
  const start = readStart(readVolume(session, request.skip(1)), request);
  reply.u32(idOf(requireFolder(resolveItem(start, readPathFrom(session, start, request)))));
}

/** The name on disk under which `item` goes into `to`. An empty name means its own. */
function nameIn(session: SessionState, to: OpenDirectory, name: WireName, item: Item): DiskName {
  if (name.bytes.length === 0) {
    if (to.volume.vetoed.has(item.name)) throw new AfpError("AccessDenied", "the name is vetoed");
    return item.name;
  }
  if (name.bytes.includes(0)) throw new AfpError("ParamErr", "a new name is no path");
  const place = locate(to, name);
  return place instanceof Item ? place.name : nameToMake(session, place);
}

function move(
  session: SessionState,
  item: Item,
  to: OpenDirectory,
  name: DiskName,
): void | Promise<void> {
  if (!item.isRoot && to.id === item.parent.id && name === item.name) return;
  const source = item.absolutePath;
  const report = (moved: Item): void => {
    const kind = moved.isDirectory ? "dmov" : "fmov";
    if (kind === "fmov") { for (const [, fork] of session.forks.on(to.volume)) fork.follow(moved); }
    session.changed(to.volume, { kind, path: moved.absolutePath, source });
  };
  try {
    report(moveItem(item, to, name));
  } catch (error) {
    if (!isHostError(error, "EXDEV")) throw error;
    return moveAcross(item, to, name).then(report);
  }
}

function rename(session: SessionState, request: Reader): ReturnType<Handler> {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const item = readItem(session, volume, request);
  if (item.isRoot) return Result.CantRename;
  const name = readPath(session, request);
  if (name.bytes.length === 0) return Result.ParamErr;
  return move(session, item, item.parent, nameIn(session, item.parent, name, item));
}

/** Reads where a move or a copy takes an item: the folder, and the new name. */
function readDestination(
  session: SessionState,
  request: Reader,
  item: Item,
  start: Start,
): [OpenDirectory, DiskName] {
  const to = resolveDirectory(start, readPath(session, request));
  return [to, nameIn(session, to, readPath(session, request), item)];
}

function moveAndRename(session: SessionState, request: Reader): void | Promise<void> {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const from = readStart(volume, request), toward = readStart(volume, request);
  const item = resolveItem(from, readPath(session, request));
  return move(session, item, ...readDestination(session, request, item, toward));
}

async function copy(session: SessionState, request: Reader): Promise<number | void> {
  const from = readStart(readVolume(session, request.skip(1)), request);
  const { volume, limit } = session.mount(request.u16());
  volume.requireWritable();
  const toward = readStart(volume, request);
  const item = resolveItem(from, readPathFrom(session, from, request));
  const [to, name] = readDestination(session, request, item, toward);
  requireFile(item);
  if (child(to, name)) return Result.ObjectExists;
  const size = limit ? sizeOf(item) : 0;
  await limit?.admit(size);
  const holding = session.forks.on(item.volume).some(([, fork]) => fork.isOf(item.stat));
  const made = await copyFile(item, to, name, holding);
  limit?.add(size);
  announce(made);
  session.changed(volume, { kind: "fcre", path: made.absolutePath });
}

function exchange(session: SessionState, request: Reader): void {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const starts = [readStart(volume, request), readStart(volume, request)];
  const [first, second] = starts.map((start) =>
    requireFile(resolveItem(start, readPath(session, request)))
  );
  for (const item of exchangeFiles(first, second)) {
    for (const [, fork] of session.forks.on(volume)) fork.follow(item);
    session.changed(volume, { kind: "fmod", path: item.absolutePath });
  }
}

function closeDirectory(session: SessionState, request: Reader): void {
  readVolume(session, request.skip(1));
  request.skip(4);
}

export const ITEM_COMMANDS: Command[] = [
  { name: "FPCreateFile", since: 21, handler: createFile },
  { name: "FPCreateDir", since: 21, handler: createDirectory },
  { name: "FPDelete", since: 21, handler: deleteItem },
  { name: "FPGetFileDirParms", since: 21, handler: getParameters },
  { name: "FPOpenDir", since: 21, handler: openDirectory },
  { name: "FPCloseDir", since: 21, handler: closeDirectory },
  { name: "FPRename", since: 21, handler: rename },
  { name: "FPMoveAndRename", since: 21, handler: moveAndRename },
  { name: "FPCopyFile", since: 21, handler: copy },
  { name: "FPExchangeFiles", since: 21, handler: exchange },
];
