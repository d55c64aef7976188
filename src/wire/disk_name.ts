/**
 * A file name as the disk holds it. Valid UTF-8 is decoded; every other byte `b` stands as the lone
 * surrogate `0xDC00 + b`, so any name survives the way from the disk and back.
 */
export type DiskName = string;

const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const encoder = new TextEncoder();

function decodeOrNull(bytes: Uint8Array): string | null {
  try {
    return strict.decode(bytes);
  } catch {
    return null;
  }
}

/** The bytes as text when all are ASCII. Short input is faster this way than by `TextDecoder`. */
export function asciiOrNull(bytes: Uint8Array): string | null {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 0x7f) return null;
  return bytes.length > 1024
    ? strict.decode(bytes)
    : String.fromCharCode.apply(null, bytes as unknown as number[]);
}

export function diskNameFromBytes(bytes: Uint8Array): DiskName {
  const whole = asciiOrNull(bytes) ?? decodeOrNull(bytes);
  if (whole !== null) return whole;
  let name = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at];
    const size = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const character = decodeOrNull(bytes.subarray(at, at + size));
    name += character ?? String.fromCharCode(0xdc00 + lead);
    at += character === null ? 1 : size;
  }
  return name;
}

export function diskNameBytes(name: DiskName): Uint8Array {
  if (name.isWellFormed()) return encoder.encode(name);
  const bytes: number[] = [];
  for (const character of name) {
    const code = character.codePointAt(0)!;
    if (code >= 0xdc80 && code <= 0xdcff) bytes.push(code - 0xdc00);
    else bytes.push(...encoder.encode(character));
  }
  return Uint8Array.from(bytes);
}
