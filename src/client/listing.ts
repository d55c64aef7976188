import { AfpError, CommandCode, Reader, Result, Writer } from "../wire/mod.ts";
import {
  bitmapOf,
  type Bitmaps,
  fullBitmaps,
  type Item,
  type Parameters,
  readItem,
  writeParameters,
} from "./item.ts";
import { begin, call, type Link } from "./link.ts";
import { locate, type Place, writePath } from "./place.ts";

export interface EnumerateOptions extends Bitmaps {
  /** The newest that the AFP version has, unless given. */
  command?: "FPEnumerate" | "FPEnumerateExt" | "FPEnumerateExt2";
  /** The index of the first entry, from 1. */
  start?: number;
  count?: number;
  maxReplySize?: number;
}

export interface SearchOptions extends Bitmaps {
  /** The values to find, or the lower bounds for dates and lengths. */
  low: Parameters;
  /** The upper bounds, or the masks for attributes and Finder info. The same as `low` unless given. */
  high?: Parameters;
  /** The name may be any part of an item's name. */
  partialName?: boolean;
  count?: number;
  /** From the previous page. */
  position?: Uint8Array;
  /** FPCatSearchExt rather than FPCatSearch. The default follows the AFP version. */
  wide?: boolean;
}

export interface SearchPage {
  items: Item[];
  position: Uint8Array;
  /** The search has reached the end of the volume. */
  done: boolean;
}

const FOLDER_FLAG = 0x80;
const PARTIAL_NAME = 0x80000000;

/** Reads the entries of a reply. A listing counts each header into its length; a search does not. */
function readEntries(link: Link, reply: Reader, wide: boolean, isSearch: boolean): Item[] {
  const fileBitmap = reply.u16();
  const dirBitmap = reply.u16();
  const count = isSearch ? reply.u32() : reply.u16();
  const counted = isSearch ? 0 : wide ? 4 : 2;
  const items: Item[] = [];
  while (items.length < count) {
    const length = wide ? reply.u16() : reply.u8();
    const isFolder = (reply.u8() & FOLDER_FLAG) !== 0;
    if (wide) reply.skip(1);
    const block = reply.bytes(length - counted);
    items.push(readItem(link, block, isFolder ? dirBitmap : fileBitmap, isFolder));
  }
  return items;
}

/** One page of a folder's entries. */
export async function enumerate(
  link: Link,
  volume: number,
  place: Place,
  options: EnumerateOptions,
): Promise<Item[]> {
  const newest = link.version >= 31 ? "FPEnumerateExt2" : "FPEnumerateExt";
  const { command = link.version >= 30 ? newest : "FPEnumerate", start = 1, count = 1000 } =
    options;
  const { fileBitmap, dirBitmap } = fullBitmaps(link, options);
  const { dir, path, type } = locate(place);
  const request = begin(CommandCode[command]).u16(volume).u32(dir).u16(fileBitmap).u16(dirBitmap)
    .u16(count);
  if (command === "FPEnumerateExt2") request.u32(start).u32(options.maxReplySize ?? 128 * 1024);
  else request.u16(start).u16(options.maxReplySize ?? 0x7fff);
  const reply = await call(link, writePath(link, request, path, type));
  return readEntries(link, reply, command !== "FPEnumerate", false);
}

/** One page of the matches of a catalog search. */
export async function catSearch(
  link: Link,
  volume: number,
  options: SearchOptions,
): Promise<SearchPage> {
  const { wide = link.version >= 30, low, high = low, count = 100 } = options;
  const { fileBitmap, dirBitmap } = fullBitmaps(link, options);
  const request = begin(wide ? CommandCode.FPCatSearchExt : CommandCode.FPCatSearch).u16(volume)
    .u32(count).u32(0).bytes(options.position ?? new Uint8Array(16)).u16(fileBitmap).u16(dirBitmap)
    .u32(bitmapOf(low) | (options.partialName ? PARTIAL_NAME : 0));
  for (const bounds of [low, { ...low, ...high }]) {
    const block = writeParameters(link, new Writer(), bounds).even().view();
    (wide ? request.u16(block.length) : request.u8(block.length).u8(0)).bytes(block);
  }
  const { code, data } = await link.request(request.view());
  if (code !== 0 && code !== Result.EOFErr) throw new AfpError(code);
  if (data.length === 0) return { items: [], position: new Uint8Array(16), done: true };
  const reply = new Reader(data);
  const position = reply.bytes(16);
  return { items: readEntries(link, reply, wide, true), position, done: code !== 0 };
}
