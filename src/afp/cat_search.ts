/** FPCatSearch and FPCatSearchExt: a search of a whole volume, carried on over many requests. */
import { attempt } from "../host/mod.ts";
import { idOf, type Item, itemById, pause, type Volume, Walk } from "../volume/mod.ts";
import { AfpError, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { Bitmaps, kindByte } from "./parameter_block.ts";
import type { Reply } from "./reply.ts";
import { readVolume } from "./request.ts";
import { readCriteria } from "./search_criteria.ts";
import type { SessionState } from "./session_state.ts";

/** After this long a request answers with what it has, which may be nothing, and the client goes on. */
const TURN_MS = 1000;
/** A reply takes no further result once it has this many bytes. Classic clients have small buffers. */
const FULL = { narrow: 448, wide: 4096 } as const;
const MOST_SEARCHES = 4;
const BATCH = 64;

/** Where the candidates come from. */
type Source = Pick<Walk, "done" | "step" | "giveBack">;

/** The searches under way on each open volume, by the number in their catalog position. */
const searches = new WeakMap<Volume, Map<number, Source>>();
let lastNumber = 0;

/** The items that the catalog knows by a name: `search db`. */
function fromCatalog(volume: Volume, text: string): Source {
  let after = 0;
  const source = {
    done: false,
    step(): Item[] {
      const entries = volume.catalog.search({ text, after, limit: BATCH });
      after = entries.at(-1)?.id ?? after;
      source.done = entries.length === 0;
      return entries.flatMap(({ id }) => attempt(() => itemById(volume, id)) ?? [])
        .filter((item) => item.parent.folder.may(".", 4));
    },
    giveBack(items: readonly Item[]): void {
      if (items.length > 0) after = idOf(items[0]) - 1;
    },
  };
  return source;
}

function writeResult(item: Item, bitmaps: Bitmaps, wide: boolean, out: Reply): void {
  const start = out.length;
  if (wide) out.u16(0).u8(kindByte(item)).u8(0);
  else out.u8(0).u8(kindByte(item));
  // Unlike in a listing, the length counts the parameters alone.
  const body = out.length;
  bitmaps.block(item.isDirectory).write(item, out);
  const length = out.even().length - body;
  if (wide) out.setU16(start, length);
  else if (length <= 0xff) out.setU8(start, length);
  else throw new AfpError("BitmapErr", "the parameters do not fit a result");
}

async function search(
  session: SessionState,
  request: Reader,
  reply: Reply,
  wide: boolean,
): Promise<number> {
  const volume = readVolume(session, request.skip(1));
  const wanted = request.u32();
  const resumed = request.skip(4).u16() !== 0;
  const oldNumber = request.skip(2).u32();
  const bitmaps = new Bitmaps(session.version, request.skip(8));
  if (bitmaps.files === 0 && bitmaps.folders === 0) return Result.BitmapErr;
  const { name, matches } = readCriteria(volume, request, bitmaps.wanted, wide);

  if (!searches.has(volume)) searches.set(volume, new Map());
  const underWay = searches.get(volume)!;
  const begin = (): Source =>
    name && volume.options["search db"] ? fromCatalog(volume, name) : new Walk(volume);
  const source = resumed ? underWay.get(oldNumber) : begin();
  if (!source) return Result.CatalogChanged;
  if (resumed) underWay.delete(oldNumber);

  const number = lastNumber = lastNumber % 0x7fffffff + 1;
  const countAt = bitmaps.echo(reply.u16(1).u16(0).u32(number).zeros(8)).length;
  reply.u32(0);
  const deadline = performance.now() + TURN_MS;
  let count = 0;
  const hasRoom = (): boolean => count < wanted && reply.length < (wide ? FULL.wide : FULL.narrow);
  while (!source.done && hasRoom() && performance.now() < deadline) {
    const items = source.step(BATCH);
    let at = 0;
    for (; at < items.length && hasRoom(); at++) {
      if (!attempt(() => matches(items[at]))) continue;
      writeResult(items[at], bitmaps, wide, reply);
      count++;
    }
    source.giveBack(items.slice(at));
    volume.release();
    await pause();
  }
  reply.setU32(countAt, count);
  if (source.done) return Result.EOFErr;
  underWay.set(number, source);
  if (underWay.size > MOST_SEARCHES) underWay.delete(underWay.keys().next().value!);
  return Result.NoErr;
}

export const CAT_SEARCH_COMMANDS: Command[] = [
  { name: "FPCatSearch", since: 21, handler: (s, from, to) => search(s, from, to, false) },
  { name: "FPCatSearchExt", since: 30, handler: (s, from, to) => search(s, from, to, true) },
];
