/**
 * The messages between a session and the catalog role. A request is a call's code and its argument.
 * A reply is a result code and the epoch, then the result or the reason for the failure.
 */
import { AfpError, Reader, type Writer } from "../wire/mod.ts";
import type { Identity, Place, Sighting } from "./catalog.ts";
import {
  APPLICATION,
  type Codec,
  fields,
  FLAG,
  FOLDER_ID,
  ICON,
  ID,
  IDENTITY,
  listOf,
  NOTHING,
  orNull,
  PLACE,
  ROW,
  SIGHTING,
  TEXT,
  U32,
} from "./codecs.ts";
import type { Binding } from "./draft.ts";

/** No request and no reply is longer. */
export const MAX_CATALOG_MESSAGE = 2 * 1024 * 1024;

/** The most items in one message. */
export const BATCH = 1024;

export interface Call<Argument, Result> {
  code: number;
  /** A notice gets no reply. Only `afpd dbd` may make an `admin` call. */
  kind: "call" | "notice" | "admin";
  argument: Codec<Argument>;
  result: Codec<Result>;
}

function call<A, R>(
  code: number,
  argument: Codec<A>,
  result: Codec<R>,
  kind: Call<A, R>["kind"] = "call",
): Call<A, R> {
  return { code, kind, argument, result };
}

/** Items of one folder. */
export interface Seen {
  parent: number;
  items: readonly Sighting[];
}

const SEEN = fields<Seen>({ parent: FOLDER_ID, items: listOf(SIGHTING, BATCH) });
const IDS = listOf(ID, BATCH);
const ROWS = listOf(ROW, BATCH);

/** Every call. Each may be repeated, as a session does when the catalog restarts under it. */
export const CALLS = {
  identify: call(1, SEEN, IDS),
  resolve: call(2, U32, orNull(ROWS)),
  moved: call(
    3,
    fields<{ from: Place; to: Place; identity: Identity }>({
      from: PLACE,
      to: PLACE,
      identity: IDENTITY,
    }),
    NOTHING,
    "notice",
  ),
  removed: call(
    4,
    fields<{ place: Place; identity: Identity }>({ place: PLACE, identity: IDENTITY }),
    NOTHING,
    "notice",
  ),
  entry: call(5, U32, orNull(ROW)),
  rebind: call(6, listOf(fields<Binding>({ id: U32, identity: IDENTITY }), 2), NOTHING),
  search: call(
    7,
    fields<{ text: string; after: number; limit: number }>({ text: TEXT, after: U32, limit: U32 }),
    ROWS,
  ),
  sync: call(8, NOTHING, NOTHING),
  putIcon: call(9, ICON, NOTHING),
  icons: call(10, U32, listOf(ICON, BATCH)),
  putApplication: call(11, APPLICATION, NOTHING),
  removeApplication: call(
    12,
    fields<{ creator: number; id: number }>({ creator: U32, id: U32 }),
    FLAG,
  ),
  applications: call(13, U32, listOf(APPLICATION, BATCH)),
  /** `identify` for many folders at once. Without `keep`, the catalog forgets what it learnt. */
  survey: call(
    14,
    fields<{ keep: boolean; folders: readonly Seen[] }>({
      keep: FLAG,
      folders: listOf(SEEN, BATCH),
    }),
    listOf(IDS, BATCH),
    "admin",
  ),
  entriesAfter: call(15, U32, ROWS, "admin"),
  drop: call(16, ROWS, U32, "admin"),
  check: call(17, NOTHING, listOf(TEXT, BATCH), "admin"),
  rebuild: call(18, NOTHING, NOTHING, "admin"),
  invalidate: call(19, NOTHING, NOTHING, "admin"),
} as const;

/** Whether a request is one that its sender does not wait for. */
export function isNotice(request: Uint8Array): boolean {
  return request[0] === CALLS.moved.code || request[0] === CALLS.removed.code;
}

/** A request, as a view of `writer`. */
export function writeRequest<A>(writer: Writer, call: Call<A, unknown>, argument: A): Uint8Array {
  call.argument.write(writer.truncate().u8(call.code), argument);
  return writer.view();
}

export interface Answer<R> {
  epoch: number;
  result: R;
}

/** Reads a reply. One that reports a failure is thrown as an `AfpError`. */
export function readReply<A, R>(call: Call<A, R>, reply: Uint8Array): Answer<R> {
  const reader = new Reader(reply);
  const code = reader.i32();
  const epoch = reader.u32();
  if (code !== 0) throw new AfpError(code, TEXT.read(reader));
  return { epoch, result: call.result.read(reader) };
}
