/** Input that is shorter than its layout, or that breaks it. */
export class MalformedError extends Error {
  override name = "MalformedError";
}

/**
 * A bounds-checked, big-endian cursor over untrusted bytes. Every format is parsed through it.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { Reader } from "./reader.ts";
 * strictEqual(new Reader(Uint8Array.of(1, 2)).u16(), 0x0102);
 * ```
 */
export class Reader {
  readonly data: Uint8Array;
  #at = 0;

  constructor(data: Uint8Array) {
    this.data = data;
  }

  get position(): number {
    return this.#at;
  }

  get remaining(): number {
    return this.data.length - this.#at;
  }

  /** Moves past `count` bytes and returns where they begin. */
  #take(count: number): number {
    const at = this.#at;
    if (!(count >= 0 && count <= this.data.length - at)) {
      throw new MalformedError(`needs ${count} bytes at offset ${at} of ${this.data.length}`);
    }
    this.#at = at + count;
    return at;
  }

  seek(position: number): this {
    this.#at = 0;
    return this.skip(position);
  }

  skip(count: number): this {
    this.#take(count);
    return this;
  }

  /** Skips the pad byte before an even offset. A pad missing at the very end is forgiven. */
  even(): this {
    if (this.#at & 1 && this.#at < this.data.length) this.#at++;
    return this;
  }

  u8(): number {
    return this.data[this.#take(1)];
  }

  u16(): number {
    const at = this.#take(2);
    return this.data[at] << 8 | this.data[at + 1];
  }

  i16(): number {
    return this.u16() << 16 >> 16;
  }

  i32(): number {
    const at = this.#take(4);
    const data = this.data;
    return data[at] << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3];
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  /** A signed 64-bit value as a number: exact up to 2^53, rounded beyond. */
  i64(): number {
    return this.i32() * 2 ** 32 + this.u32();
  }

  /** An unsigned 64-bit value as a number: exact up to 2^53, rounded beyond. */
  u64(): number {
    return this.u32() * 2 ** 32 + this.u32();
  }

  bigU64(): bigint {
    return BigInt(this.u32()) << 32n | BigInt(this.u32());
  }

  u16le(): number {
    const at = this.#take(2);
    return this.data[at] | this.data[at + 1] << 8;
  }

  u32le(): number {
    return this.u16le() + this.u16le() * 0x10000;
  }

  f64(): number {
    return new DataView(this.data.buffer, this.data.byteOffset + this.#take(8), 8).getFloat64(0);
  }

  /** A view, not a copy: it changes when the buffer underneath is used again. */
  bytes(count: number): Uint8Array {
    const at = this.#take(count);
    return this.data.subarray(at, at + count);
  }

  /** A Pascal string: one length byte, then that many bytes. */
  pstr(): Uint8Array {
    return this.bytes(this.u8());
  }

  /** A 16-bit length, then that many bytes. */
  str16(): Uint8Array {
    return this.bytes(this.u16());
  }

  rest(): Uint8Array {
    return this.bytes(this.remaining);
  }
}
