/** The extended attributes that macOS packs behind the Finder info in its own `._` files. */
import { diskNameFromBytes, MalformedError, Reader, Writer } from "../../wire/mod.ts";
import { type AppleDouble, EntryId } from "./apple_double.ts";

const MAGIC = 0x41545452; // "ATTR"
/** From the start of the Finder info: the block's header, and the count that ends that header. */
const HEADER_AT = 34, COUNT_AT = 68;

export interface EmbeddedXattr {
  name: string;
  /** Where the value lies in the file. */
  offset: number;
  length: number;
  /** The record as it is stored, without its padding. */
  record: Uint8Array;
}

/** The records that are whole, as far as the first that is not. `size` is that of the file. */
export function embeddedXattrs(file: AppleDouble, size: number): EmbeddedXattr[] {
  const found: EmbeddedXattr[] = [];
  const entry = file.entries.get(EntryId.FinderInfo);
  if (!entry || entry.length < COUNT_AT + 2) return found;
  try {
    const reader = new Reader(file.bytes).seek(entry.offset + HEADER_AT);
    if (reader.u32() !== MAGIC) return found;
    for (let count = reader.seek(entry.offset + COUNT_AT).u16(); count > 0; count--) {
      const start = reader.skip(-reader.position & 3).position;
      const offset = reader.u32(), length = reader.u32();
      const name = diskNameFromBytes(reader.skip(2).pstr()).split("\0")[0];
      const record = file.bytes.subarray(start, reader.position);
      if (name !== "" && offset + length <= size) found.push({ name, offset, length, record });
    }
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
  }
  return found;
}

/** The one write that leaves only `kept` in the file's table. The values stay where they are. */
export function keepingOnly(
  file: AppleDouble,
  kept: readonly EmbeddedXattr[],
): { offset: number; bytes: Uint8Array } {
  const offset = file.entries.get(EntryId.FinderInfo)!.offset + COUNT_AT;
  const writer = new Writer().u16(kept.length);
  for (const { record } of kept) writer.zeros(-(offset + writer.length) & 3).bytes(record);
  return { offset, bytes: writer.view() };
}
