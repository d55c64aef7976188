import { ROOT_ID, Writer } from "../wire/mod.ts";
import type { Link } from "./link.ts";
import { macBytes, type Name, utf8Bytes } from "./text.ts";

export const PathType = { Short: 1, Long: 2, Utf8: 3 } as const;

/**
 * Text whose parts are divided by `/`, or the parts one by one (each may then hold a `/`, and an
 * empty one goes up a level), or the bytes for the wire.
 */
export type Path = string | readonly Name[] | Uint8Array;

/** A path from a directory ID. The path type follows the AFP version unless it is given. */
export interface Location {
  dir: number;
  path: Path;
  type?: number;
}

/** Names a file or folder: a bare path starts at the volume's root. */
export type Place = Path | Location;

/** The text encoding hint that macOS sends: Unicode 3.2 in UTF-8, decomposed the HFS Plus way. */
export const UTF8_HINT = 0x08000103;

/** The place that `path` leads to from the folder with the ID `dir`. */
export function at(dir: number, path: Path = "", type?: number): Location {
  return { dir, path, type };
}

export function locate(place: Place): Location {
  return typeof place === "object" && "dir" in place ? place : { dir: ROOT_ID, path: place };
}

function pathBytes(link: Link, path: Path, type: number): Uint8Array {
  const encode = (name: Name) =>
    type === PathType.Utf8 ? utf8Bytes(name) : macBytes(name, link.macCharset);
  if (typeof path === "string") return encode(path.replaceAll("/", "\0"));
  if (path instanceof Uint8Array) return path;
  const joined = new Writer();
  path.forEach((name, index) => (index > 0 ? joined.u8(0) : joined).bytes(encode(name)));
  return joined.view();
}

/** Adds a path type and a pathname to a request. */
export function writePath(link: Link, request: Writer, path: Path, given?: number): Writer {
  const type = given ?? (link.version >= 30 ? PathType.Utf8 : PathType.Long);
  const bytes = pathBytes(link, path, type);
  request.u8(type);
  return type === PathType.Utf8 ? request.u32(UTF8_HINT).str16(bytes) : request.pstr(bytes);
}
