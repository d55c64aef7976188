import { canonicalCharset, textCodec } from "../charset/mod.ts";

const LINE_END = /\r*\n|[\r\u0085\u2028\u2029]/;

/** UTF-16 and UTF-32 show by a byte-order mark, or by the zeros around the first character. */
function decodeWide(bytes: Uint8Array): string | null {
  if (bytes.length < 2) return null;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const begins = (code: number) => code === 0xfeff || code > 0 && code < 0x80;
  for (const little of [true, false]) {
    if (bytes.length < 4 || !begins(view.getUint32(0, little))) continue;
    return Array.from({ length: bytes.length >> 2 }, (_, at) => {
      const code = view.getUint32(at * 4, little);
      return String.fromCodePoint(code <= 0x10ffff ? code : 0xfffd);
    }).join("");
  }
  if (begins(view.getUint16(0, true))) return new TextDecoder("utf-16le").decode(bytes);
  if (begins(view.getUint16(0, false))) return new TextDecoder("utf-16be").decode(bytes);
  return null;
}

/** The `unix charset` that a file names, read before its encoding is known. */
export function declaredCharset(bytes: Uint8Array): string | null {
  const text = new TextDecoder("latin1").decode(bytes);
  const lines = [...text.matchAll(/^[ \t]*unix[ \t]+charset[ \t]*=[ \t"']*([\w.-]+)/gim)];
  return lines.length > 0 ? canonicalCharset(lines.at(-1)![1]) : null;
}

/**
 * The lines of a file in Unicode or else in `charset`, whatever their ends. Bytes that are not text
 * in either come out as lone surrogates.
 */
export function decodeLines(bytes: Uint8Array, charset: string): string[] {
  let text = decodeWide(bytes) ?? textCodec("UTF8").decodeMarked(bytes);
  if (!text.isWellFormed()) text = textCodec(charset).decodeMarked(bytes);
  // Files that were joined keep a mark each, and DOS editors end a file with Control-Z.
  // deno-lint-ignore no-control-regex
  return text.replace(/[\ufeff\u200b]|\x1a$/g, "").split(LINE_END);
}
