import { asciiOrNull, MalformedError, Reader } from "../wire/mod.ts";
import {
  BIG_ENDIAN,
  Complex,
  Embedded,
  EPOCH,
  IdList,
  LITTLE_ENDIAN,
  Type,
  type Value,
} from "./value.ts";

const DEEPEST = 16;
const MOST_VALUES = 70_000;

interface Tag {
  words: number;
  type: number;
  value: number;
}

function utf16(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-16le")
    .decode(bytes);
}

/** Reads one message, in either byte order. */
class Message {
  readonly #little: boolean;
  readonly #data: Reader;
  readonly #contents: Tag[] = [];
  readonly #budget: { left: number };

  constructor(bytes: Uint8Array, budget: { left: number }) {
    const reader = new Reader(bytes);
    const magic = asciiOrNull(reader.bytes(8));
    if (magic !== LITTLE_ENDIAN && magic !== BIG_ENDIAN) {
      throw new MalformedError("not a Spotlight message");
    }
    this.#little = magic === LITTLE_ENDIAN;
    this.#budget = budget;
    this.#data = new Reader(reader.bytes((this.#tag(reader).value - 1) * 8));
    const contents = this.#tag(reader);
    if (contents.type !== Type.Contents) throw new MalformedError("no table of contents");
    for (let left = contents.words - 1; left > 0; left--) this.#contents.push(this.#tag(reader));
  }

  /** All the values of the message. */
  all(depth: number): Value[] {
    const values: Value[] = [];
    while (this.#data.remaining > 0) this.#next(values, depth);
    return values;
  }

  #word(reader: Reader): Reader {
    const bytes = reader.bytes(8);
    return new Reader(this.#little ? bytes.toReversed() : bytes);
  }

  #tag(reader: Reader): Tag {
    const word = this.#word(reader);
    return { value: word.u32(), type: word.u16(), words: word.u16() };
  }

  #body(tag: Tag): Reader {
    return new Reader(this.#data.bytes((tag.words - 1) * 8));
  }

  #some(count: number, depth: number): Value[] {
    const values: Value[] = [];
    while (values.length < count) this.#next(values, depth);
    if (values.length > count) throw new MalformedError("more values than the list holds");
    return values;
  }

  /** Appends the values of the next tag: one, or a run of one type. */
  #next(values: Value[], depth: number): void {
    if (depth > DEEPEST) throw new MalformedError("values are nested too deeply");
    const tag = this.#tag(this.#data);
    const single = tag.type === Type.Complex || tag.type === Type.Boolean;
    const count = single ? 1 : tag.value;
    if ((this.#budget.left -= count) < 0) throw new MalformedError("too many values");
    if (tag.type === Type.Complex) {
      values.push(this.#complex(tag.value, depth + 1));
      return;
    }
    const body = this.#body(tag);
    for (let left = count; left > 0; left--) values.push(this.#simple(tag, body));
  }

  #simple(tag: Tag, body: Reader): Value {
    switch (tag.type) {
      case Type.Nil:
        return null;
      case Type.Boolean:
        return tag.value !== 0;
      case Type.Integer:
        return BigInt.asIntN(64, this.#word(body).bigU64());
      case Type.Float:
        return this.#word(body).f64();
      case Type.Date:
        return new Date(Math.round(EPOCH + this.#word(body).f64() * 1000));
      case Type.Uuid:
        return body.bytes(16).slice();
      default:
        throw new MalformedError(`unknown type 0x${tag.type.toString(16)}`);
    }
  }

  #complex(index: number, depth: number): Value {
    const entry: Tag | undefined = this.#contents[index - 1];
    if (!entry) throw new MalformedError(`no entry ${index} in the table of contents`);
    if (entry.type === Complex.Array) return this.#some(entry.value, depth);
    if (entry.type === Complex.Dictionary) return this.#dictionary(this.#some(entry.value, depth));
    const tag = this.#tag(this.#data);
    const body = this.#body(tag);
    switch (entry.type) {
      case Complex.String:
      case Complex.Utf16String: {
        // The tag's number is how many bytes of the last word are used.
        const bytes = body.bytes(body.remaining && body.remaining - 8 + tag.value);
        return entry.type === Complex.String ? new TextDecoder().decode(bytes) : utf16(bytes);
      }
      case Complex.Ids: {
        if (body.remaining === 0) return new IdList(0, 0, []);
        const { words: count, type, value } = this.#tag(body);
        return new IdList(type, value, Array.from({ length: count }, () => this.#word(body).u64()));
      }
      case Complex.Embedded:
        return new Embedded(
          body.remaining ? new Message(body.rest(), this.#budget).all(depth) : [],
        );
      default:
        throw new MalformedError(`unknown complex type 0x${entry.type.toString(16)}`);
    }
  }

  #dictionary(values: Value[]): Map<string, Value> {
    const dictionary = new Map<string, Value>();
    for (let at = 0; at + 1 < values.length; at += 2) {
      const key = values[at];
      if (typeof key === "string") dictionary.set(key, values[at + 1]);
    }
    return dictionary;
  }
}

/** The values of a Spotlight message. It fails with a `MalformedError` when that is not sound. */
export function unmarshal(bytes: Uint8Array): Value[] {
  return new Message(bytes, { left: MOST_VALUES }).all(0);
}
