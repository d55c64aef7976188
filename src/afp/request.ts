/** The fields with which requests name volumes, folders and items. */
import {
  type Item,
  resolveItem,
  type Start,
  startAt,
  Volume,
  type WireName,
} from "../volume/mod.ts";
import { AfpError, type Reader } from "../wire/mod.ts";
import type { SessionState } from "./session_state.ts";

const PathType = { Short: 1, Long: 2, Utf8: 3 } as const;

/** Reads a volume's ID, or the reference to its desktop database, which is the same number. */
export function readVolume(session: SessionState, request: Reader): Volume {
  return session.mount(request.u16()).volume;
}

/** Reads a directory ID and opens that folder. A bad ID counts before any fault further on. */
export function readStart(volume: Volume, request: Reader): Start {
  const id = request.u32();
  if (id === 0) throw new AfpError("ParamErr", "0 is no directory ID");
  return startAt(volume, id);
}

/** Reads a path's type and then the path. */
export function readPath(session: SessionState, request: Reader): WireName {
  const type = request.u8();
  if (type === PathType.Utf8 && session.version >= 30) {
    return { form: "utf8", bytes: request.skip(4).str16() };
  }
  if (type === PathType.Long || type === PathType.Short) {
    return { form: "long", bytes: request.pstr() };
  }
  throw new AfpError("ParamErr", `there is no path type ${type}`);
}

/** Reads a path that has to name something, which the empty path from above the root does not. */
export function readPathFrom(session: SessionState, start: Start, request: Reader): WireName {
  const path = readPath(session, request);
  if (path.bytes.length > 0 || !(start instanceof Volume)) return path;
  throw new AfpError("ParamErr", "the path names nothing");
}

/** Reads a directory ID and a path, and finds the item. */
export function readItem(session: SessionState, volume: Volume, request: Reader): Item {
  const start = readStart(volume, request);
  return resolveItem(start, readPath(session, request));
}

/** Fails with ObjectTypeErr for a folder. */
export function requireFile(item: Item): Item {
  if (item.isDirectory) throw new AfpError("ObjectTypeErr", "it is a folder");
  return item;
}

/** Fails with ObjectTypeErr for all but a folder. */
export function requireFolder(item: Item): Item {
  if (!item.isDirectory) throw new AfpError("ObjectTypeErr", "it is no folder");
  return item;
}
