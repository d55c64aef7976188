/** What FPCatSearch looks for: two blocks of parameters that give bounds, or values and masks. */
import { foldName, type NameForm } from "../charset/mod.ts";
import {
  attributesOf,
  backedUpOf,
  createdOf,
  FINDER_INFO_SIZE,
  finderInfoOf,
  type Item,
  modifiedOf,
  offspringOf,
  resourceLength,
  type Volume,
  type Wanted,
} from "../volume/mod.ts";
import { AfpError, DirBit, FileBit, Reader } from "../wire/mod.ts";

const PARTIAL_NAME = 0x80000000;

export interface Criteria {
  /** The name or the part of a name that is looked for; null when any will do. */
  name: string | null;
  matches(item: Item): boolean;
}

type Test = (item: Item) => boolean;

/** Reads one parameter from both blocks, and gives the test for it. */
type TestReader = (low: Reader, high: Reader) => Test;

function between(width: "u16" | "u32" | "i32" | "u64", value: (item: Item) => number): TestReader {
  return (low, high) => {
    const least = low[width](), most = high[width]();
    return (item) => value(item) >= least && value(item) <= most;
  };
}

const SHARED: readonly [number, TestReader][] = [
  [FileBit.Attributes, (low, high) => {
    const wanted = low.u16(), mask = high.u16();
    return (item) => ((attributesOf(item) ^ wanted) & mask) === 0;
  }],
  [FileBit.ParentId, between("u32", (item) => item.parentId)],
  [FileBit.CreateDate, between("i32", createdOf)],
  [FileBit.ModDate, between("i32", modifiedOf)],
  [FileBit.BackupDate, between("i32", backedUpOf)],
  [FileBit.FinderInfo, (low, high) => {
    const wanted = low.bytes(FINDER_INFO_SIZE).slice(), mask = high.bytes(FINDER_INFO_SIZE).slice();
    return (item) => finderInfoOf(item).every((byte, at) => ((byte ^ wanted[at]) & mask[at]) === 0);
  }],
];

const BY_KIND: Readonly<Record<Wanted, readonly [number, TestReader][]>> = {
  files: [
    [FileBit.DataLength, between("u32", (item) => Math.min(item.stat.size, 0xffffffff))],
    [FileBit.ResourceLength, between("u32", resourceLength)],
    [FileBit.ExtDataLength, between("u64", (item) => item.stat.size)],
    [FileBit.ExtResourceLength, between("u64", resourceLength)],
  ],
  folders: [[DirBit.OffspringCount, between("u16", offspringOf)]],
  all: [],
};

function readBlock(request: Reader, wide: boolean): Reader {
  const length = wide ? request.u16() : request.u16() >> 8;
  return new Reader(request.bytes(Math.min(length, request.remaining)));
}

function readName(volume: Volume, block: Reader, form: NameForm): string {
  const at = new Reader(block.data).seek(block.u16());
  return form === "long"
    ? volume.names.mac.decode(at.pstr())
    : new TextDecoder().decode(at.skip(4).str16());
}

/** Reads the request bitmap and the two blocks that follow it. */
export function readCriteria(
  volume: Volume,
  request: Reader,
  searched: Wanted,
  wide: boolean,
): Criteria {
  const bitmap = request.u32();
  if ((bitmap & 0xffff) === 0) throw new AfpError("BitmapErr", "nothing is looked for");
  const low = readBlock(request, wide);
  // A search by name alone may leave the second block out.
  const high = request.remaining >= 2 ? readBlock(request, wide) : new Reader(new Uint8Array());
  const readers = new Map([...SHARED, ...BY_KIND[searched]]);
  const tests: Test[] = [];
  let name: string | null = null;
  for (let bit = 1; bit <= 0x8000; bit <<= 1) {
    if (!(bitmap & bit)) continue;
    if (bit === FileBit.LongName || bit === FileBit.Utf8Name) {
      name = readName(volume, low, bit === FileBit.LongName ? "long" : "utf8");
      const padding = bit === FileBit.Utf8Name ? 4 : 0;
      low.skip(Math.min(padding, low.remaining));
      high.skip(Math.min(2 + padding, high.remaining));
      continue;
    }
    const reader = readers.get(bit);
    if (!reader) throw new AfpError("BitmapErr", "that parameter cannot be searched for");
    tests.push(reader(low, high));
  }
  if (name !== null) {
    const wanted = foldName(name);
    tests.unshift((item) => {
      const shown = foldName(volume.names.toText(item.name));
      return bitmap & PARTIAL_NAME ? shown.includes(wanted) : shown === wanted;
    });
  }
  if (searched !== "all") tests.unshift((item) => item.isDirectory === (searched === "folders"));
  return { name, matches: (item) => tests.every((test) => test(item)) };
}
