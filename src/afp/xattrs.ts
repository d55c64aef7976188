/** A client's extended attributes. */
import { decompose, precompose } from "../charset/mod.ts";
import {
  getXattr,
  isServerXattr,
  type Item,
  LARGEST_XATTR,
  listXattrs,
  removeXattr,
  resolveItem,
  setXattr,
} from "../volume/mod.ts";
import {
  AfpError,
  asciiOrNull,
  diskNameBytes,
  diskNameFromBytes,
  type Reader,
  Result,
} from "../wire/mod.ts";
import type { Command } from "./command.ts";
import type { Reply } from "./reply.ts";
import { readPath, readStart, readVolume } from "./request.ts";
import type { SessionState } from "./session_state.ts";

const XattrFlag = { Create: 2, Replace: 4 } as const;
/** Linux takes 255 bytes, of which `user.` needs five. */
const LONGEST_NAME = 250;
/** The bitmap and the length in front of a reply's data. */
const REPLY_HEADER = 6;

/** Reads a request up to its path. `between` reads what lies between the bitmap and the path. */
function readTarget<T>(
  session: SessionState,
  request: Reader,
  between: () => T,
): { item: Item; bitmap: number; value: T } {
  const start = readStart(readVolume(session, request.skip(1)), request);
  const bitmap = request.u16();
  const value = between();
  return { item: resolveItem(start, readPath(session, request)), bitmap, value };
}

/** Names are stored precomposed, but one that the host spelled otherwise is found as well. */
function readName(item: Item, request: Reader): string {
  const bytes = request.even().str16();
  if (bytes.length === 0 || bytes.length > LONGEST_NAME || bytes.includes(0)) {
    throw new AfpError("ParamErr", `an attribute's name has 1 to ${LONGEST_NAME} bytes`);
  }
  const ascii = asciiOrNull(bytes);
  if (ascii !== null) return ascii;
  const name = precompose(diskNameFromBytes(bytes));
  return listXattrs(item).find((stored) => precompose(stored) === name) ?? name;
}

function absent({ version }: SessionState): number {
  return version >= 34 ? Result.ItemNotFound : Result.MiscErr;
}

/** With no room at all, the client is asking for the length alone. */
function answer(reply: Reply, bitmap: number, data: Uint8Array, room: number): number | void {
  if (room !== 0 && room < REPLY_HEADER + data.length) return Result.ParamErr;
  reply.u16(bitmap).u32(data.length);
  if (room !== 0) reply.bytes(data);
}

function list(session: SessionState, request: Reader, reply: Reply): number | void {
  const { item, bitmap, value: room } = readTarget(session, request, () => request.skip(6).u32());
  const names = listXattrs(item).map((name) => `${decompose(name)}\0`).join("");
  return answer(reply, bitmap, diskNameBytes(names), room);
}

function get(session: SessionState, request: Reader, reply: Reply): number | void {
  const { item, bitmap, value: room } = readTarget(session, request, () => request.skip(16).u32());
  const name = readName(item, request);
  if (isServerXattr(name)) return Result.AccessDenied;
  const data = item.volume.xattrsIn === "nowhere" ? null : getXattr(item, name);
  return data ? answer(reply, bitmap, data, room) : absent(session);
}

function set(session: SessionState, request: Reader): number | void {
  const { item, bitmap } = readTarget(session, request, () => request.skip(8));
  item.volume.requireWritable();
  const name = readName(item, request);
  const data = request.bytes(request.u32());
  if (data.length > LARGEST_XATTR) throw new AfpError("ParamErr", "a value has 128 KiB at most");
  if (item.volume.xattrsIn === "nowhere") return Result.CallNotSupported;
  // A copy from another server's disk brings that server's records along, and must not fail on them.
  if (isServerXattr(name)) return;
  if (bitmap & (XattrFlag.Create | XattrFlag.Replace)) {
    const exists = getXattr(item, name) !== null;
    if (exists && bitmap & XattrFlag.Create) return Result.ObjectExists;
    if (!exists && bitmap & XattrFlag.Replace) return absent(session);
  }
  setXattr(item, name, data);
}

function remove(session: SessionState, request: Reader): number | void {
  const { item } = readTarget(session, request, () => {});
  item.volume.requireWritable();
  const name = readName(item, request);
  if (isServerXattr(name)) return Result.AccessDenied;
  if (item.volume.xattrsIn === "nowhere" || !removeXattr(item, name)) return Result.MiscErr;
}

export const XATTR_COMMANDS: Command[] = [
  { name: "FPListExtAttrs", since: 32, handler: list },
  { name: "FPGetExtAttr", since: 32, handler: get },
  { name: "FPSetExtAttr", since: 32, handler: set },
  { name: "FPRemoveExtAttr", since: 32, handler: remove },
];
