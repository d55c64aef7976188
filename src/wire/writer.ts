/**
 * A growing, big-endian byte buffer. Every format is written through it.
 *
 * ```ts
 * import { deepStrictEqual } from "node:assert";
 * import { Writer } from "./writer.ts";
 * deepStrictEqual(new Writer().u8(1).even().u16(2).view(), Uint8Array.of(1, 0, 0, 2));
 * ```
 */
export class Writer {
  #data: Uint8Array;
  #at = 0;

  constructor(capacity = 64) {
    this.#data = new Uint8Array(capacity);
  }

  get length(): number {
    return this.#at;
  }

  /** The buffer underneath, valid until the next write. Only `length` bytes of it have meaning. */
  get buffer(): Uint8Array {
    return this.#data;
  }

  /** Makes room for `count` more bytes and returns where they begin. */
  #claim(count: number): number {
    const at = this.#at;
    if (at + count > this.#data.length) {
      const grown = new Uint8Array(Math.max(at + count, this.#data.length * 2));
      grown.set(this.#data.subarray(0, at));
      this.#data = grown;
    }
    this.#at = at + count;
    return at;
  }

  /** Forgets everything after the first `length` bytes. */
  truncate(length = 0): this {
    this.#at = Math.min(length, this.#at);
    return this;
  }

  u8(value: number): this {
    const at = this.#claim(1);
    this.#data[at] = value;
    return this;
  }

  u16(value: number): this {
    return this.setU16(this.#claim(2), value);
  }

  /** Takes signed and unsigned values alike. */
  u32(value: number): this {
    return this.setU32(this.#claim(4), value);
  }

  /** Takes signed and unsigned values alike. */
  u64(value: number): this {
    return this.u32(Math.floor(value / 2 ** 32)).u32(value >>> 0);
  }

  bigU64(value: bigint): this {
    return this.u32(Number(BigInt.asUintN(32, value >> 32n))).u32(Number(value & 0xffffffffn));
  }

  u16le(value: number): this {
    return this.u8(value).u8(value >>> 8);
  }

  u32le(value: number): this {
    return this.u16le(value).u16le(value >>> 16);
  }

  f64(value: number): this {
    const at = this.#claim(8);
    new DataView(this.#data.buffer).setFloat64(at, value);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    const at = this.#claim(bytes.length);
    this.#data.set(bytes, at);
    return this;
  }

  zeros(count: number): this {
    const at = this.#claim(count);
    this.#data.fill(0, at, at + count);
    return this;
  }

  /** Adds `count` bytes that the caller must fill or truncate away, and returns a view of them. */
  reserve(count: number): Uint8Array {
    const at = this.#claim(count);
    return this.#data.subarray(at, at + count);
  }

  /** A Pascal string: one length byte, then the bytes. */
  pstr(bytes: Uint8Array): this {
    if (bytes.length > 0xff) throw new RangeError(`${bytes.length} bytes in a Pascal string`);
    return this.u8(bytes.length).bytes(bytes);
  }

  /** A 16-bit length, then the bytes. */
  str16(bytes: Uint8Array): this {
    if (bytes.length > 0xffff) throw new RangeError(`${bytes.length} bytes after a 16-bit length`);
    return this.u16(bytes.length).bytes(bytes);
  }

  /** Pads to an even length. */
  even(): this {
    return this.#at & 1 ? this.u8(0) : this;
  }

  #written(at: number, count: number): Uint8Array {
    if (at < 0 || at + count > this.#at) throw new RangeError(`offset ${at} is not written yet`);
    return this.#data;
  }

  setU8(at: number, value: number): this {
    this.#written(at, 1)[at] = value;
    return this;
  }

  setU16(at: number, value: number): this {
    const data = this.#written(at, 2);
    data[at] = value >>> 8;
    data[at + 1] = value;
    return this;
  }

  setU32(at: number, value: number): this {
    const data = this.#written(at, 4);
    data[at] = value >>> 24;
    data[at + 1] = value >>> 16;
    data[at + 2] = value >>> 8;
    data[at + 3] = value;
    return this;
  }

  /** What was written, as a view that the next write may change. */
  view(): Uint8Array {
    return this.#data.subarray(0, this.#at);
  }

  /** What was written, as a copy. */
  finish(): Uint8Array {
    return this.#data.slice(0, this.#at);
  }
}
