import type { Item, Wanted } from "../volume/mod.ts";
import { AfpError, type AfpVersion, type Reader, type Writer } from "../wire/mod.ts";
import { type Changes, type Parameter, parametersOf } from "./parameters.ts";

const MOST_REMEMBERED = 256;
const remembered = new Map<number, ParameterBlock>();

/** The layout of the parameters that one bitmap names. */
export class ParameterBlock {
  /** The bytes before the names. */
  readonly fixedSize: number = 0;
  readonly #rows: readonly Parameter[];
  /** The names, each with the place of the offset that leads to it. */
  readonly #names: { row: Parameter; at: number }[] = [];

  private constructor(rows: readonly Parameter[]) {
    this.#rows = rows;
    for (const row of rows) {
      if (row.isName) this.#names.push({ row, at: this.fixedSize });
      this.fixedSize += row.size;
    }
  }

  /** Fails with BitmapErr when a bit means nothing for this kind of item. */
  static for(version: AfpVersion, folder: boolean, bitmap: number): ParameterBlock {
    const key = bitmap << 2 | (folder ? 2 : 0) | (version >= 30 ? 1 : 0);
    let block = remembered.get(key);
    if (block) return block;
    const rows = parametersOf(folder, version >= 30).filter((row) => bitmap & row.bit);
    if (rows.reduce((bits, row) => bits | row.bit, 0) !== bitmap) throw new AfpError("BitmapErr");
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.set(key, block = new ParameterBlock(rows));
    return block;
  }

  /** How many names it holds. */
  get nameCount(): number {
    return this.#names.length;
  }

  write(item: Item, out: Writer): void {
    const start = out.length;
    for (const row of this.#rows) {
      if (row.isName) out.zeros(row.size);
      else row.get(item, out);
    }
    for (const { row, at } of this.#names) {
      out.setU16(start + at, out.length - start);
      row.get(item, out);
    }
  }

  /** Reads new values. It fails with BitmapErr when one of the parameters cannot be set. */
  read(request: Reader): Changes {
    if (this.#rows.some((row) => !row.set)) throw new AfpError("BitmapErr", "it cannot be set");
    return Object.assign({}, ...this.#rows.map((row) => row.set!(request)));
  }
}

/** The two bitmaps of a request that may meet both files and folders. */
export class Bitmaps {
  readonly files: number;
  readonly folders: number;
  readonly #version: AfpVersion;

  constructor(version: AfpVersion, request: Reader) {
    this.#version = version;
    this.files = request.u16();
    this.folders = request.u16();
  }

  /** An empty bitmap leaves that kind of item out. */
  get wanted(): Wanted {
    return this.files === 0 ? "folders" : this.folders === 0 ? "files" : "all";
  }

  block(folder: boolean): ParameterBlock {
    return ParameterBlock.for(this.#version, folder, folder ? this.folders : this.files);
  }

  /** Writes the two bitmaps, as each reply to such a request does. */
  echo(out: Writer): Writer {
    return out.u16(this.files).u16(this.folders);
  }
}

/** The byte that tells a folder's parameters from a file's. */
export function kindByte(item: Item): number {
  return item.isDirectory ? 0x80 : 0;
}
