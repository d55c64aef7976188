import { precompose } from "../charset/mod.ts";
import { DirBit, FileBit, Reader, type Writer } from "../wire/mod.ts";
import type { Link } from "./link.ts";
import { UTF8_HINT } from "./place.ts";
import { macBytes, macText, utf8Bytes, utf8Text } from "./text.ts";

export interface UnixPrivileges {
  uid: number;
  gid: number;
  mode: number;
  /** The access rights word, as in `accessRights`. */
  rights?: number;
}

/** The parameters of a file or folder. Dates are AFP dates: seconds from the year 2000. */
export interface Parameters {
  attributes?: number;
  parentId?: number;
  createDate?: number;
  modDate?: number;
  backupDate?: number;
  finderInfo?: Uint8Array;
  longName?: string;
  shortName?: string;
  id?: number;
  /** From the 64-bit field where both were asked for. */
  dataLength?: number;
  resourceLength?: number;
  offspringCount?: number;
  ownerId?: number;
  groupId?: number;
  accessRights?: number;
  /** In the normal form that the server sent. */
  utf8Name?: string;
  /** The six bytes of ProDOS info, before AFP 3.0. */
  prodosInfo?: Uint8Array;
  unix?: UnixPrivileges;
}

/** A file or folder as the server described it: only what the bitmap asked for is there. */
export interface Item extends Parameters {
  isFolder: boolean;
  /** The UTF-8 name precomposed, else the long name, else empty. */
  name: string;
}

/** Which parameters to fetch. What is left out gets all that the AFP version has. */
export interface Bitmaps {
  fileBitmap?: number;
  dirBitmap?: number;
}

const EVERYDAY = FileBit.Attributes | FileBit.ParentId | FileBit.CreateDate | FileBit.ModDate |
  FileBit.BackupDate | FileBit.FinderInfo | FileBit.LongName | FileBit.NodeId;
const MODERN = FileBit.Utf8Name | FileBit.UnixPrivs;

/** The bitmaps with their defaults filled in. */
export function fullBitmaps(link: Link, given: Bitmaps = {}): Required<Bitmaps> {
  const modern = link.version >= 30;
  const lengths = modern
    ? FileBit.ExtDataLength | FileBit.ExtResourceLength
    : FileBit.DataLength | FileBit.ResourceLength;
  const shared = EVERYDAY | (modern ? MODERN : 0);
  return {
    fileBitmap: given.fileBitmap ?? shared | lengths,
    dirBitmap: given.dirBitmap ??
      shared | DirBit.OffspringCount | DirBit.OwnerId | DirBit.GroupId | DirBit.AccessRights,
  };
}

/** Reads a block of parameters. Offsets to names count from its first byte. */
export function readItem(link: Link, block: Uint8Array, bitmap: number, isFolder: boolean): Item {
  const reader = new Reader(block);
  const pointed = () => new Reader(block).seek(reader.u16());
  const item: Item = { isFolder, name: "" };
  if (bitmap & FileBit.Attributes) item.attributes = reader.u16();
  if (bitmap & FileBit.ParentId) item.parentId = reader.u32();
  if (bitmap & FileBit.CreateDate) item.createDate = reader.i32();
  if (bitmap & FileBit.ModDate) item.modDate = reader.i32();
  if (bitmap & FileBit.BackupDate) item.backupDate = reader.i32();
  if (bitmap & FileBit.FinderInfo) item.finderInfo = reader.bytes(32);
  if (bitmap & FileBit.LongName) {
    item.name = item.longName = macText(pointed().pstr(), link.macCharset);
  }
  if (bitmap & FileBit.ShortName) {
    const name = pointed();
    item.shortName = name.position === 0 ? "" : macText(name.pstr(), link.macCharset);
  }
  if (bitmap & FileBit.NodeId) item.id = reader.u32();
  if (isFolder) {
    if (bitmap & DirBit.OffspringCount) item.offspringCount = reader.u16();
    if (bitmap & DirBit.OwnerId) item.ownerId = reader.u32();
    if (bitmap & DirBit.GroupId) item.groupId = reader.u32();
    if (bitmap & DirBit.AccessRights) item.accessRights = reader.u32();
  } else {
    if (bitmap & FileBit.DataLength) item.dataLength = reader.u32();
    if (bitmap & FileBit.ResourceLength) item.resourceLength = reader.u32();
    if (bitmap & FileBit.ExtDataLength) item.dataLength = reader.u64();
    if (bitmap & FileBit.LaunchLimit) reader.skip(2);
  }
  if (bitmap & FileBit.Utf8Name) {
    if (link.version < 30) item.prodosInfo = reader.bytes(6);
    else {
      item.utf8Name = utf8Text(pointed().skip(4).str16());
      item.name = precompose(item.utf8Name);
      reader.skip(4);
    }
  }
  if (!isFolder && bitmap & FileBit.ExtResourceLength) item.resourceLength = reader.u64();
  if (bitmap & FileBit.UnixPrivs) {
    item.unix = { uid: reader.u32(), gid: reader.u32(), mode: reader.u32(), rights: reader.u32() };
  }
  return item;
}

/** The bit of each parameter that can be set or searched for, in the order of the wire. */
const BITS: ReadonlyArray<[keyof Parameters, number]> = [
  ["attributes", FileBit.Attributes],
  ["parentId", FileBit.ParentId],
  ["createDate", FileBit.CreateDate],
  ["modDate", FileBit.ModDate],
  ["backupDate", FileBit.BackupDate],
  ["finderInfo", FileBit.FinderInfo],
  ["longName", FileBit.LongName],
  ["offspringCount", DirBit.OffspringCount],
  ["dataLength", FileBit.DataLength],
  ["resourceLength", FileBit.ResourceLength],
  ["ownerId", DirBit.OwnerId],
  ["groupId", DirBit.GroupId],
  ["accessRights", DirBit.AccessRights],
  ["utf8Name", FileBit.Utf8Name],
  ["prodosInfo", FileBit.Utf8Name],
  ["unix", FileBit.UnixPrivs],
];

/** The bitmap that names exactly the parameters given. */
export function bitmapOf(parameters: Parameters): number {
  return BITS.reduce(
    (bitmap, [key, bit]) => parameters[key] === undefined ? bitmap : bitmap | bit,
    0,
  );
}

/** Writes the parameters given as one block, with the names at its end. */
export function writeParameters(link: Link, block: Writer, parameters: Parameters): Writer {
  const start = block.length;
  const names: Array<[offsetAt: number, write: () => void]> = [];
  for (const [key] of BITS) {
    const value = parameters[key];
    if (value === undefined) continue;
    if (typeof value === "number") {
      if (key === "attributes" || key === "offspringCount") block.u16(value);
      else block.u32(value);
    } else if (value instanceof Uint8Array) block.bytes(value);
    else if (typeof value !== "string") {
      block.u32(value.uid).u32(value.gid).u32(value.mode).u32(value.rights ?? 0);
    } else if (key === "longName") {
      names.push([block.length, () => block.pstr(macBytes(value, link.macCharset))]);
      block.u16(0);
    } else {
      names.push([block.length, () => block.u32(UTF8_HINT).str16(utf8Bytes(value))]);
      block.zeros(6);
    }
  }
  for (const [offsetAt, write] of names) {
    block.setU16(offsetAt, block.length - start);
    write();
  }
  return block;
}
