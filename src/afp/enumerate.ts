/** Listing a folder, a page at a time. */
import { isHostError } from "../host/mod.ts";
import {
  identifyAll,
  type Item,
  listedChild,
  type Listing,
  modernise,
  type OpenDirectory,
  resolveDirectory,
} from "../volume/mod.ts";
import { AfpError, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { Bitmaps, kindByte } from "./parameter_block.ts";
import type { Reply } from "./reply.ts";
import { readPath, readStart } from "./request.ts";
import type { SessionState } from "./session_state.ts";

/** FPEnumerate has one byte for the length of an entry. Only FPEnumerateExt2 counts in 32 bits. */
type Form = "plain" | "ext" | "ext2";

const LARGEST_REPLY = 1024 * 1024;
const MOST_IN_BATCH = 2048;

/** The entries from `index` on that are still there, as many as may about fit `room` bytes. */
function nextBatch(
  directory: OpenDirectory,
  { entries }: Listing,
  index: number,
  most: number,
  room: number,
  bitmaps: Bitmaps,
): Item[] {
  const items: Item[] = [];
  for (let left = room; items.length < most && left > 0;) {
    const entry = entries[index + items.length];
    if (!entry) break;
    const item = listedChild(directory, entry.name);
    // The client counts what it is sent, so an entry that has gone leaves no gap.
    if (!item || (item.isDirectory ? bitmaps.folders : bitmaps.files) === 0) {
      entries.splice(index + items.length, 1);
      continue;
    }
    const block = bitmaps.block(item.isDirectory);
    left -= 2 + block.fixedSize + block.nameCount * Math.min(entry.name.length, 31);
    items.push(item);
  }
  identifyAll(directory, items);
  return items;
}

/** False, with nothing written, when the entry does not fit. */
function writeEntry(item: Item, bitmaps: Bitmaps, form: Form, limit: number, out: Reply): boolean {
  const start = out.length;
  if (form === "plain") out.u8(0).u8(kindByte(item));
  else out.u16(0).u8(kindByte(item)).u8(0);
  const mark = item.volume.mark;
  bitmaps.block(item.isDirectory).write(item, out);
  modernise(item);
  if (item.isDirectory) item.volume.release(mark);
  const length = out.even().length - start;
  if (out.length > limit || form === "plain" && length > 0xff) {
    out.truncate(start);
    if (form !== "plain" || length <= 0xff || item.brief) return false;
    item.brief = true;
    return writeEntry(item, bitmaps, form, limit, out);
  }
  if (form === "plain") out.setU8(start, length);
  else out.setU16(start, length);
  return true;
}

function enumerate(session: SessionState, request: Reader, reply: Reply, form: Form): number {
  const { volume, listings } = session.mount(request.skip(1).u16());
  const start = missingIsDirNotFound(() => readStart(volume, request));
  const bitmaps = new Bitmaps(session.version, request);
  if (bitmaps.files === 0 && bitmaps.folders === 0) return Result.BitmapErr;
  const wanted = request.u16();
  const index = (form === "ext2" ? request.u32() : request.u16()) - 1;
  const limit = Math.min(form === "ext2" ? request.u32() : request.u16(), LARGEST_REPLY);
  if (index < 0) return Result.ParamErr;
  const path = readPath(session, request);
  if (start === volume && path.bytes.length === 0) return Result.ObjectNotFound;
  const directory = missingIsDirNotFound(() => resolveDirectory(start, path));
  directory.listing = true;
  const first = listings.position(directory, bitmaps.wanted, index);
  const listing = listings.for(directory, bitmaps.wanted, first);

  const countAt = bitmaps.echo(reply).length;
  reply.u16(0);
  let count = 0;
  for (let full = false; !full && count < wanted;) {
    const most = Math.min(wanted - count, MOST_IN_BATCH);
    const room = Math.max(1, limit - reply.length);
    const batch = nextBatch(directory, listing, first + count, most, room, bitmaps);
    if (batch.length === 0) break;
    for (const item of batch) {
      if ((full = !writeEntry(item, bitmaps, form, limit, reply))) break;
      count++;
    }
    if (count === 0) throw new AfpError("ParamErr", "not one entry fits the reply");
  }
  listing.next = first + count;
  if (count === 0) reply.reset();
  else reply.setU16(countAt, count);
  return count === 0 ? Result.ObjectNotFound : Result.NoErr;
}

/** In a listing, ObjectNotFound means its end, so a missing folder has another code. */
function missingIsDirNotFound<T>(find: () => T): T {
  try {
    return find();
  } catch (error) {
    const missing = error instanceof AfpError && error.code === Result.ObjectNotFound ||
      isHostError(error, "ENOENT");
    throw missing ? new AfpError("DirNotFound") : error;
  }
}

export const ENUMERATE_COMMANDS: Command[] = [
  { name: "FPEnumerate", since: 21, handler: (s, from, to) => enumerate(s, from, to, "plain") },
  { name: "FPEnumerateExt", since: 30, handler: (s, from, to) => enumerate(s, from, to, "ext") },
  { name: "FPEnumerateExt2", since: 31, handler: (s, from, to) => enumerate(s, from, to, "ext2") },
];
