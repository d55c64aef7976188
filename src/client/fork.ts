import { AfpError, CommandCode, FileBit, Result, type Writer } from "../wire/mod.ts";
import { type Item, readItem } from "./item.ts";
import { begin, call, checked, type Link, perform } from "./link.ts";

/** Picks the 64-bit form of a command, or the 32-bit one. The default follows the AFP version. */
export interface Width {
  wide?: boolean;
}

export interface ReadOptions extends Width {
  /** A buffer for the data, to save an allocation. */
  into?: Uint8Array;
  /** FPRead only: stop after the first byte that equals `character` under `mask`. */
  newline?: { mask: number; character: number };
}

export interface OffsetOptions extends Width {
  /** The offset counts from the end of the fork. */
  fromEnd?: boolean;
}

const FROM_END = 0x80;
const UNLOCK = 0x01;

/** An open data or resource fork. */
export class Fork implements AsyncDisposable {
  readonly ref: number;
  readonly isResource: boolean;
  /** The parameters that were asked for when it was opened. */
  readonly item: Item;
  #link: Link;

  constructor(link: Link, ref: number, isResource: boolean, item: Item) {
    this.#link = link;
    this.ref = ref;
    this.isResource = isResource;
    this.item = item;
  }

  #isWide(options: Width | undefined): boolean {
    return options?.wide ?? this.#link.version >= 30;
  }

  #range(command: number, flags: number, wide: boolean, offset: number, count: number): Writer {
    const request = begin(command, flags).u16(this.ref);
    return wide ? request.u64(offset).u64(count) : request.u32(offset).u32(count);
  }

  /** One FPRead or FPReadExt. `eof` stands for the result EOFErr, which may come with data. */
  async read(
    offset: number,
    count: number,
    options?: ReadOptions,
  ): Promise<{ data: Uint8Array; eof: boolean }> {
    const wide = !options?.newline && this.#isWide(options);
    const command = wide ? CommandCode.FPReadExt : CommandCode.FPRead;
    const request = this.#range(command, 0, wide, offset, count);
    if (!wide) request.u8(options?.newline?.mask ?? 0).u8(options?.newline?.character ?? 0);
    const { code, data } = await this.#link.request(request.view(), undefined, options?.into);
    if (code !== 0 && code !== Result.EOFErr) throw new AfpError(code);
    return { data, eof: code !== 0 };
  }

  /** One FPWrite or FPWriteExt. Returns the offset after the last byte written. */
  async write(offset: number, data: Uint8Array, options?: OffsetOptions): Promise<number> {
    const wide = this.#isWide(options);
    const command = wide ? CommandCode.FPWriteExt : CommandCode.FPWrite;
    const request = this.#range(
      command,
      options?.fromEnd ? FROM_END : 0,
      wide,
      offset,
      data.length,
    );
    const reply = checked(await this.#link.request(request.view(), data));
    return wide ? reply.u64() : reply.u32();
  }

  /** The whole fork, in as many requests as it takes. */
  async readAll(): Promise<Uint8Array> {
    const all = new Uint8Array(await this.length());
    let filled = 0;
    while (filled < all.length) {
      const into = all.subarray(filled, filled + this.#link.quantum);
      const { data, eof } = await this.read(filled, into.length, { into });
      filled += data.length;
      if (eof || data.length === 0) break;
    }
    return all.subarray(0, filled);
  }

  /** Writes data of any size, in as many requests as it takes. */
  async writeAll(data: Uint8Array, offset = 0): Promise<void> {
    const { quantum } = this.#link;
    for (let done = 0; done < data.length; done += quantum) {
      await this.write(offset + done, data.subarray(done, done + quantum));
    }
  }

  /** FPGetForkParms. */
  async getParms(bitmap: number): Promise<Item> {
    const request = begin(CommandCode.FPGetForkParms).u16(this.ref).u16(bitmap);
    const reply = await call(this.#link, request);
    const given = reply.u16();
    return readItem(this.#link, reply.rest(), given, false);
  }

  #lengthBit(wide: boolean): number {
    if (this.isResource) return wide ? FileBit.ExtResourceLength : FileBit.ResourceLength;
    return wide ? FileBit.ExtDataLength : FileBit.DataLength;
  }

  async length(options?: Width): Promise<number> {
    const item = await this.getParms(this.#lengthBit(this.#isWide(options)));
    return (this.isResource ? item.resourceLength : item.dataLength)!;
  }

  /** FPSetForkParms. */
  setLength(length: number, options?: Width): Promise<void> {
    const wide = this.#isWide(options);
    const request = begin(CommandCode.FPSetForkParms).u16(this.ref).u16(this.#lengthBit(wide));
    return perform(this.#link, wide ? request.u64(length) : request.u32(length));
  }

  async #lock(flags: number, offset: number, count: number, how?: OffsetOptions): Promise<number> {
    const wide = this.#isWide(how);
    const command = wide ? CommandCode.FPByteRangeLockExt : CommandCode.FPByteRangeLock;
    const request = this.#range(
      command,
      flags | (how?.fromEnd ? FROM_END : 0),
      wide,
      offset,
      count,
    );
    const reply = await call(this.#link, request);
    return wide ? reply.u64() : reply.u32();
  }

  /** FPByteRangeLock or FPByteRangeLockExt. A count of -1 has no end. Returns the range's start. */
  lock(offset: number, count: number, options?: OffsetOptions): Promise<number> {
    return this.#lock(0, offset, count, options);
  }

  unlock(offset: number, count: number, options?: Width): Promise<number> {
    return this.#lock(UNLOCK, offset, count, options);
  }

  /** FPFlushFork. */
  flush(): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPFlushFork).u16(this.ref));
  }

  /** FPSyncFork. */
  sync(): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPSyncFork).u16(this.ref));
  }

  /** FPCloseFork. */
  close(): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPCloseFork).u16(this.ref));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
