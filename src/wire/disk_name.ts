/**
 * A file name as the disk holds it. Valid UTF-8 is decoded; every other byte `b` stands as the lone
 * surrogate `0xDC00 + b`, so any name survives the way from the disk and back.
 */
export type DiskName = string;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();

/** The least code point that takes 2, 3 and 4 bytes. */
const LEAST = [0x80, 0x800, 0x10000];

/** The code point whose `size` bytes of UTF-8 begin at `at`; -1 where they are not valid. */
function codePointAt(bytes: Uint8Array, at: number, size: number): number {
  if (size === 1) return bytes[at];
  if (bytes[at] < 0xc0 || bytes[at] > 0xf7 || at + size > bytes.length) return -1;
  let code = bytes[at] & 0x7f >> size;
  for (let next = at + 1; next < at + size; next++) {
    if (bytes[next] >> 6 !== 2) return -1;
    code = code << 6 | bytes[next] & 0x3f;
  }
  return code < LEAST[size - 2] || code > 0x10ffff || code >> 11 === 0x1b ? -1 : code;
}

/** The bytes as text when all are ASCII. Short input is faster this way than by `TextDecoder`. */
export function asciiOrNull(bytes: Uint8Array): string | null {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 0x7f) return null;
  return bytes.length > 1024
    ? decoder.decode(bytes)
    : String.fromCharCode.apply(null, bytes as unknown as number[]);
}

export function diskNameFromBytes(bytes: Uint8Array): DiskName {
  const whole = asciiOrNull(bytes) ?? decoder.decode(bytes);
  if (!whole.includes("\ufffd")) return whole;
  // A decoder that throws on each bad byte would take a second over one long request.
  let name = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at];
    const size = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const code = codePointAt(bytes, at, size);
    name += String.fromCodePoint(code < 0 ? 0xdc00 + lead : code);
    at += code < 0 ? 1 : size;
  }
  return name;
}

export function diskNameBytes(name: DiskName): Uint8Array {
  if (name.isWellFormed()) return encoder.encode(name);
  const bytes: number[] = [];
  for (const character of name) {
    const code = character.codePointAt(0)!;
    if (code >= 0xdc80 && code <= 0xdcff) bytes.push(code - 0xdc00);
    else if (code < 0x80) bytes.push(code);
    else bytes.push(...encoder.encode(character));
  }
  return Uint8Array.from(bytes);
}
