import { asciiOrNull } from "../wire/mod.ts";
import { decompose, isAscii, precompose } from "./normal_form.ts";
import { pushCode, readTable, type Table } from "./table.ts";
import type { TextCodec } from "./text_codec.ts";

/** Apple spells the right-to-left twin of an ASCII character between these two controls. */
const RIGHT_TO_LEFT = "\u202e";
const END_OF_OVERRIDE = "\u202c";

const encoder = new TextEncoder();

interface Maps {
  texts: Map<number, string>;
  codes: Map<string, number>;
  /** By first UTF-16 unit: the length of the longest text that begins so, where that is above 1. */
  longest: Map<number, number>;
}

const twinText = (text: string): string => RIGHT_TO_LEFT + text + END_OF_OVERRIDE;
const isTwin = (code: number, text: string): boolean =>
  code > 0x7f && code <= 0xff && text.length === 1 && text < "\x80" && text !== "\\";

function buildMaps(table: Table): Maps {
  const maps: Maps = { texts: readTable(table), codes: new Map(), longest: new Map() };
  for (const [code, plain] of maps.texts) {
    const text = isTwin(code, plain) ? twinText(plain) : plain;
    if (!maps.codes.has(text)) maps.codes.set(text, code);
    const first = text.charCodeAt(0);
    if (text.length > (maps.longest.get(first) ?? 1)) maps.longest.set(first, text.length);
  }
  return maps;
}

/** A character set of one to three bytes a code. Its maps are built when first needed. */
export class CodePage implements TextCodec {
  /** Apple's number for the text encoding; 0 where it has none. */
  readonly hint: number;
  readonly #table: Table;
  #built: Maps | undefined;

  constructor(table: Table, hint = 0) {
    this.#table = table;
    this.hint = hint;
  }

  get #maps(): Maps {
    return this.#built ??= buildMaps(this.#table);
  }

  #decode(bytes: Uint8Array, keepDirection: boolean): string {
    // The backslash is the one ASCII character that a page moves: Mac Japanese has the yen there.
    const ascii = asciiOrNull(bytes);
    if (ascii !== null && !ascii.includes("\\")) return ascii;
    const { texts } = this.#maps;
    let result = "";
    for (let at = 0; at < bytes.length;) {
      let text: string | undefined;
      let code = 0;
      let size = 0;
      while (text === undefined && size < 3 && at + size < bytes.length) {
        code = code << 8 | bytes[at + size++];
        text = texts.get(code);
      }
      if (text === undefined) {
        result += String.fromCharCode(0xdc00 + bytes[at++]);
      } else {
        result += keepDirection && isTwin(code, text) ? twinText(text) : text;
        at += size;
      }
    }
    return result;
  }

  decode(bytes: Uint8Array): string {
    return this.#decode(bytes, false).toWellFormed();
  }

  /** Also tells Mac Hebrew's right-to-left punctuation from ASCII, so that nothing is lost. */
  decodeMarked(bytes: Uint8Array): string {
    return this.#decode(bytes, true);
  }

  /** The code whose text is the longest match at `at`, and that text's length; null for none. */
  codeAt(text: string, at: number): { code: number; length: number } | null {
    const { codes, longest } = this.#maps;
    const most = Math.min(longest.get(text.charCodeAt(at)) ?? 1, text.length - at);
    for (let length = most; length > 0; length--) {
      const code = codes.get(text.slice(at, at + length));
      if (code !== undefined) return { code, length };
    }
    return null;
  }

  /** A character that the page lacks may still be there as its parts. */
  #encode(text: string, lossy: boolean): number[] | null {
    const bytes: number[] = [];
    for (let at = 0; at < text.length;) {
      const match = this.codeAt(text, at);
      if (match) {
        pushCode(bytes, match.code);
        at += match.length;
        continue;
      }
      const character = String.fromCodePoint(text.codePointAt(at)!);
      const parts = decompose(character);
      const spelled = parts === character ? null : this.#encode(parts, false);
      if (!spelled && !lossy) return null;
      bytes.push(...spelled ?? [0x3f]);
      at += character.length;
    }
    return bytes;
  }

  encode(text: string): Uint8Array | null {
    if (isAscii(text) && !text.includes("\\")) return encoder.encode(text);
    const bytes = this.#encode(text, false) ?? this.#encode(precompose(text), false);
    return bytes && Uint8Array.from(bytes);
  }

  encodeLossy(text: string): Uint8Array {
    return this.encode(text) ?? Uint8Array.from(this.#encode(precompose(text), true)!);
  }
}
