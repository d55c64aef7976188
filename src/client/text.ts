import { decompose, macCodec, precompose } from "../charset/mod.ts";
import { asciiOrNull } from "../wire/mod.ts";

/** Text, which is encoded as a Mac would, or bytes, which go out as they are. */
export type Name = string | Uint8Array;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

function asciiBytes(text: string): Uint8Array | null {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return null;
    bytes[i] = code;
  }
  return bytes;
}

/** UTF-8 in Apple's decomposed form. */
export function utf8Bytes(name: Name): Uint8Array {
  return typeof name === "string" ? asciiBytes(name) ?? encoder.encode(decompose(name)) : name;
}

/** UTF-8 as text, in the normal form that it came in. */
export function utf8Text(bytes: Uint8Array): string {
  return asciiOrNull(bytes) ?? decoder.decode(bytes);
}

export function macBytes(name: Name, charset = "MAC_ROMAN"): Uint8Array {
  if (typeof name !== "string") return name;
  const bytes = asciiBytes(name) ?? macCodec(charset).encode(precompose(name));
  if (bytes === null) throw new RangeError(`"${name}" cannot be written in ${charset}`);
  return bytes;
}

export function macText(bytes: Uint8Array, charset = "MAC_ROMAN"): string {
  return asciiOrNull(bytes) ?? macCodec(charset).decode(bytes);
}

/** A type or creator code such as `TEXT`. */
export function fourCharCode(code: string): Uint8Array {
  const bytes = macBytes(code);
  if (bytes.length !== 4) throw new RangeError(`"${code}" is not a four-character code`);
  return bytes;
}

/** Finder info with only a type, a creator and flags. */
export function finderInfo(type: string, creator: string, flags = 0): Uint8Array {
  const info = new Uint8Array(32);
  info.set([...fourCharCode(type), ...fourCharCode(creator), flags >> 8, flags]);
  return info;
}
