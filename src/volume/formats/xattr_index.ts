/** The `::EA` file, which lists the extended attributes that are kept as files. */
import {
  diskNameBytes,
  diskNameFromBytes,
  MalformedError,
  Reader,
  Writer,
} from "../../wire/mod.ts";

const MAGIC = 0x61644541; // "adEA"
const VERSION = 1;

/** Each attribute's size by its name. Null when the index is damaged. */
export function parseXattrIndex(bytes: Uint8Array): Map<string, number> | null {
  try {
    const reader = new Reader(bytes);
    if (reader.u32() !== MAGIC || reader.u16() !== VERSION) return null;
    const sizes = new Map<string, number>();
    for (let count = reader.u16(); count > 0; count--) {
      const size = reader.u32();
      const name = reader.bytes(bytes.indexOf(0, reader.position) - reader.position);
      sizes.set(diskNameFromBytes(name), size);
      reader.skip(1);
    }
    return sizes;
  } catch (error) {
    if (error instanceof MalformedError) return null;
    throw error;
  }
}

export function buildXattrIndex(sizes: ReadonlyMap<string, number>): Uint8Array {
  const writer = new Writer().u32(MAGIC).u16(VERSION).u16(sizes.size);
  for (const [name, size] of sizes) writer.u32(size).bytes(diskNameBytes(name)).u8(0);
  return writer.view();
}
