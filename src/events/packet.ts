// The datagrams of Netatalk's filesystem change events (FCE), versions 1 and 2.
import { diskNameBytes, diskNameFromBytes, MalformedError, Reader, Writer } from "../wire/mod.ts";
import { CHANGE_KINDS, type ChangeKind } from "./change_event.ts";

/** `start` opens each session's events; `broken` says that some were lost on the way. */
export type NoticeKind = ChangeKind | "start" | "broken";

/** An event as listeners get it. Version 1 carries no `pid`, `user` or `source`. */
export interface Notice {
  kind: NoticeKind;
  /** Counts from 0 in each session. */
  id: number;
  pid?: number;
  user?: string;
  path: string;
  source?: string;
  /** Who the notify script runs as. It is in no packet. */
  actAs?: { uid: number; gid: number };
}

const MAGIC = "at_fcapi";
const HAS_PID = 1;
const HAS_USER = 2;
const HAS_SOURCE = 4;

const CODES: ReadonlyMap<NoticeKind, number> = new Map<NoticeKind, number>([
  ...CHANGE_KINDS.map((kind, index) => [kind, index + 1] as const),
  ["start", 42],
  ["broken", 99],
]);

/** The datagram for a notice. */
export function writePacket(notice: Notice, version: number): Uint8Array {
  const { kind, id, pid, user, path, source } = notice;
  const writer = new Writer(256).bytes(diskNameBytes(MAGIC)).u8(version);
  if (version === 1) return writer.u8(CODES.get(kind)!).u32(id).str16(diskNameBytes(path)).view();
  writer.u8(HAS_PID | HAS_USER | (source === undefined ? 0 : HAS_SOURCE));
  writer.u8(CODES.get(kind)!).zeros(9).u32(id).u64(pid ?? 0);
  writer.str16(diskNameBytes(user ?? "")).str16(diskNameBytes(path));
  if (source !== undefined) writer.str16(diskNameBytes(source));
  return writer.view();
}

/** The notice in a datagram. It fails with a `MalformedError` when there is none. */
export function readPacket(bytes: Uint8Array): Notice {
  const reader = new Reader(bytes);
  const text = (): string => diskNameFromBytes(reader.str16());
  if (diskNameFromBytes(reader.bytes(MAGIC.length)) !== MAGIC) {
    throw new MalformedError("not a change event");
  }
  const version = reader.u8();
  if (version !== 1 && version !== 2) throw new MalformedError(`unknown version ${version}`);
  const parts = version === 2 ? reader.u8() : 0;
  const code = reader.u8();
  const kind = [...CODES].find((row) => row[1] === code)?.[0];
  if (!kind) throw new MalformedError(`unknown event ${code}`);
  if (version === 2) reader.skip(9);
  return {
    kind,
    id: reader.u32(),
    ...(parts & HAS_PID ? { pid: reader.u64() } : {}),
    ...(parts & HAS_USER ? { user: text() } : {}),
    path: text(),
    ...(parts & HAS_SOURCE ? { source: text() } : {}),
  };
}
