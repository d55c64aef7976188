/**
 * A code page as its differences from one that `TextDecoder` has. Each field is a list of words in
 * hexadecimal. A code is its bytes read as one big-endian number. Codes below 0x80 are ASCII.
 */
export interface Table {
  /** A `TextDecoder` label; empty for the first 256 characters of Unicode. */
  base: string;
  /** The bytes that may end a longer code, as `first-last` or single values. */
  trails: string;
  /** The codes from 0x80 up, likewise. Where two have one text, the first is the one written. */
  codes: string;
  /** `code=text`, or `text` alone for the next code. The text is code points joined by `+`. */
  changes: string;
}

const words = (list: string): string[] => list.match(/\S+/g) ?? [];

function expand(list: string): number[] {
  const values: number[] = [];
  for (const word of words(list)) {
    const [first, last = first] = word.split("-").map((digits) => parseInt(digits, 16));
    for (let value = first; value <= last; value++) values.push(value);
  }
  return values;
}

/** Appends the one to three bytes of a code. */
export function pushCode(bytes: number[], code: number): void {
  if (code > 0xffff) bytes.push(code >> 16);
  if (code > 0xff) bytes.push(code >> 8 & 0xff);
  bytes.push(code & 0xff);
}

function decodeEach(base: string, codes: number[]): string[] {
  if (base === "") return codes.map((code) => String.fromCharCode(code));
  const bytes: number[] = [];
  for (const code of codes) {
    pushCode(bytes, code);
    bytes.push(0x0a);
  }
  return new TextDecoder(base).decode(Uint8Array.from(bytes)).split("\n");
}

/** The text of every code of a table. */
export function readTable(table: Table): Map<number, string> {
  const texts = new Map<number, string>();
  for (let code = 0; code < 0x80; code++) texts.set(code, String.fromCharCode(code));
  const trails = new Set(expand(table.trails));
  const codes = expand(table.codes).filter((code) => code <= 0xff || trails.has(code & 0xff));
  const decoded = decodeEach(table.base, codes);
  codes.forEach((code, index) => {
    if (!decoded[index].includes("\ufffd")) texts.set(code, decoded[index]);
  });
  let code = 0;
  for (const word of words(table.changes)) {
    const equals = word.indexOf("=");
    code = equals < 0 ? code + 1 : parseInt(word.slice(0, equals), 16);
    const points = word.slice(equals + 1).split("+").map((digits) => parseInt(digits, 16));
    texts.set(code, String.fromCodePoint(...points));
  }
  return texts;
}
