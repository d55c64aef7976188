import { MalformedError, Writer } from "../wire/mod.ts";
import { Complex, Embedded, EPOCH, IdList, LITTLE_ENDIAN, Type, type Value } from "./value.ts";

const encoder = new TextEncoder();

function tag(writer: Writer, words: number, type: number, value: number): Writer {
  if (words > 0xffff) throw new MalformedError("too much for one Spotlight message");
  return writer.u16le(words).u16le(type).u32le(value);
}

/** Turns the word that was just written from big-endian to little-endian. */
function flip(writer: Writer): void {
  writer.view().subarray(-8).reverse();
}

function write(data: Writer, contents: Writer, value: Value): void {
  const begin = (type: number, count: number): void => {
    tag(contents, data.length / 8 + 2, type, count);
    tag(data, 1, Type.Complex, contents.length / 8);
  };
  if (value === null) tag(data, 1, Type.Nil, 1);
  else if (typeof value === "boolean") tag(data, 1, Type.Boolean, Number(value));
  else if (typeof value === "bigint") flip(tag(data, 2, Type.Integer, 1).bigU64(value));
  else if (typeof value === "number") flip(tag(data, 2, Type.Float, 1).f64(value));
  else if (value instanceof Date) flip(tag(data, 2, Type.Date, 1).f64((+value - EPOCH) / 1000));
  else if (value instanceof Uint8Array) tag(data, 3, Type.Uuid, 1).bytes(value);
  else if (typeof value === "string") {
    const bytes = encoder.encode(value);
    const padding = -bytes.length & 7;
    begin(Complex.String, 8 - padding);
    tag(data, (bytes.length + padding) / 8 + 1, Type.Data, 8 - padding).bytes(bytes).zeros(padding);
  } else if (value instanceof IdList) {
    const { ids, mark, context } = value;
    begin(Complex.Ids, 0);
    tag(data, ids.length > 0 ? ids.length + 2 : 1, Type.Ids, 8);
    if (ids.length > 0) tag(data, ids.length, mark, context);
    for (const id of ids) data.u32le(id).zeros(4);
  } else if (value instanceof Embedded) {
    const inner = value.values.length > 0 ? marshal(value.values) : new Uint8Array();
    begin(Complex.Embedded, inner.length / 8);
    tag(data, inner.length / 8 + 1, Type.Data, 8).bytes(inner);
  } else {
    const values = value instanceof Map ? [...value].flat() : value;
    begin(value instanceof Map ? Complex.Dictionary : Complex.Array, values.length);
    for (const one of values) write(data, contents, one);
  }
}

/**
 * The little-endian Spotlight message with these values.
 *
 * ```ts
 * import { deepStrictEqual } from "node:assert";
 * import { marshal, unmarshal } from "./mod.ts";
 * deepStrictEqual(unmarshal(marshal([["closeQueryForContext:", 1n]])), [["closeQueryForContext:", 1n]]);
 * ```
 */
export function marshal(values: readonly Value[]): Uint8Array {
  const data = new Writer(256);
  const contents = new Writer();
  for (const value of values) write(data, contents, value);
  const dataWords = data.length / 8 + 1;
  const contentsWords = contents.length / 8 + 1;
  const message = new Writer(24 + data.length + contents.length)
    .bytes(encoder.encode(LITTLE_ENDIAN)).u32le(dataWords + contentsWords).u32le(dataWords)
    .bytes(data.view());
  return tag(message, contentsWords, Type.Contents, 0).bytes(contents.view()).view();
}
