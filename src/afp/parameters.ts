/** The parameters of files and folders: one row for each bit of their bitmaps. */
import { canonicalCharset } from "../charset/mod.ts";
import {
  accessOf,
  attributesOf,
  backedUpOf,
  createdOf,
  FINDER_INFO_SIZE,
  finderInfoOf,
  idOf,
  type Item,
  modifiedOf,
  offspringOf,
  openForkBits,
  resourceLength,
  wireNameOf,
} from "../volume/mod.ts";
import { DirBit, FileBit, type Reader, type Writer } from "../wire/mod.ts";
import { accessRightsOf, modeForRights } from "./access_rights.ts";
import { PRODOS_INFO_SIZE, writeProdosInfo } from "./prodos.ts";

/** What a request asks to change. */
export interface Changes {
  attributes?: number;
  created?: number;
  modified?: number;
  backedUp?: number;
  finderInfo?: Uint8Array;
  prodos?: Uint8Array;
  uid?: number;
  gid?: number;
  /** The nine permission bits, from access rights. */
  rights?: number;
  unix?: { uid: number; gid: number; mode: number };
}

export interface Parameter {
  bit: number;
  /** Its bytes in the fixed part of a block. */
  size: number;
  /** Writes the value. For a name, this goes behind the fixed part, where an offset leads to it. */
  get(item: Item, out: Writer): unknown;
  isName?: true;
  /** Reads a new value. A parameter without it cannot be set. */
  set?(request: Reader): Changes;
}

const TYPE_BITS = { file: 0o100000, directory: 0o040000, symlink: 0o120000, other: 0 } as const;

/** Apple's numbers for the code pages: the hint, in a UTF-8 name, for converting it back. */
const ENCODING_HINTS: Readonly<Record<string, number>> = {
  MAC_JAPANESE: 1,
  MAC_CHINESE_TRAD: 2,
  MAC_KOREAN: 3,
  MAC_HEBREW: 5,
  MAC_GREEK: 6,
  MAC_CYRILLIC: 7,
  MAC_CHINESE_SIMP: 25,
  MAC_CENTRALEUROPE: 29,
  MAC_TURKISH: 35,
};

function encodingHint({ volume }: Item): number {
  const name = volume.options["mac charset"];
  return name === "MAC_ROMAN" ? 0 : ENCODING_HINTS[canonicalCharset(name) ?? ""] ?? 0;
}

function u32(bit: number, get: (item: Item) => number, set?: Parameter["set"]): Parameter {
  return { bit, size: 4, get: (item, out) => out.u32(get(item)), set };
}

function u64(bit: number, get: (item: Item) => number): Parameter {
  return { bit, size: 8, get: (item, out) => out.u64(get(item)) };
}

function pascalName(bit: number, form: "long" | "short"): Parameter {
  return { bit, size: 2, isName: true, get: (item, out) => out.pstr(wireNameOf(item, form)) };
}

const SHARED: readonly Parameter[] = [
  {
    bit: FileBit.Attributes,
    size: 2,
    get: (item, out) =>
      out.u16(attributesOf(item) | (item.parent.listing ? 0 : openForkBits(item))),
    set: (request) => ({ attributes: request.u16() }),
  },
  u32(FileBit.ParentId, (item) => item.parentId),
  u32(FileBit.CreateDate, createdOf, (request) => ({ created: request.i32() })),
  u32(FileBit.ModDate, modifiedOf, (request) => ({ modified: request.i32() })),
  u32(FileBit.BackupDate, backedUpOf, (request) => ({ backedUp: request.i32() })),
  {
    bit: FileBit.FinderInfo,
    size: FINDER_INFO_SIZE,
    get: (item, out) => out.bytes(finderInfoOf(item)),
    set: (request) => ({ finderInfo: request.bytes(FINDER_INFO_SIZE).slice() }),
  },
  pascalName(FileBit.LongName, "long"),
  pascalName(FileBit.ShortName, "short"),
  u32(FileBit.NodeId, idOf),
  {
    bit: FileBit.UnixPrivs,
    size: 16,
    get(item, out) {
      const access = accessOf(item);
      out.u32(access.uid).u32(access.gid).u32(TYPE_BITS[item.stat.kind] | access.mode)
        .u32(accessRightsOf(access));
    },
    set(request) {
      const unix = { uid: request.i32(), gid: request.i32(), mode: request.u32() };
      request.skip(4);
      return { unix };
    },
  },
];

const OF_FILES: readonly Parameter[] = [
  u32(FileBit.DataLength, (item) => Math.min(item.stat.size, 0xffffffff)),
  u32(FileBit.ResourceLength, (item) => Math.min(resourceLength(item), 0xffffffff)),
  u64(FileBit.ExtDataLength, (item) => item.stat.size),
  u64(FileBit.ExtResourceLength, resourceLength),
];

const OF_FOLDERS: readonly Parameter[] = [
  {
    bit: DirBit.OffspringCount,
    size: 2,
    get: (item, out) => out.u16(Math.min(offspringOf(item), 0xffff)),
  },
  u32(DirBit.OwnerId, (item) => accessOf(item).uid, (request) => ({ uid: request.i32() })),
  u32(DirBit.GroupId, (item) => accessOf(item).gid, (request) => ({ gid: request.i32() })),
  u32(
    DirBit.AccessRights,
    (item) => accessRightsOf(accessOf(item)),
    (request) => ({ rights: modeForRights(request.u32()) }),
  ),
];

/** One bit has two meanings: ProDOS info up to AFP 2.2, the UTF-8 name from 3.0 on. */
const PRODOS_INFO: Parameter = {
  bit: FileBit.Utf8Name,
  size: PRODOS_INFO_SIZE,
  get: (item, out) => writeProdosInfo(out, item.isDirectory ? null : finderInfoOf(item)),
  set: (request) => ({ prodos: request.bytes(PRODOS_INFO_SIZE).slice() }),
};

const UTF8_NAME: Parameter = {
  bit: FileBit.Utf8Name,
  size: 6,
  isName: true,
  get: (item, out) => out.u32(encodingHint(item)).str16(wireNameOf(item, "utf8")),
};

/** The rows for files or for folders, in the order of the wire. */
export function parametersOf(folder: boolean, modern: boolean): Parameter[] {
  return [...SHARED, ...folder ? OF_FOLDERS : OF_FILES, modern ? UTF8_NAME : PRODOS_INFO]
    .sort((first, second) => first.bit - second.bit);
}
