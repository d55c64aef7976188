// Apple's two normal forms. They differ from NFD and NFC: they know Unicode 3.2 only, never reorder
// marks, leave singletons and U+2000 to U+2FFF alone, and have no composition exclusions.

/** Where Unicode 3.2 has characters that Apple decomposes, Hangul aside. */
const COMPOSITE_RANGES = [
  [0x00c0, 0x04f9],
  [0x0622, 0x06d3],
  [0x0929, 0x1026],
  [0x1e00, 0x1ffc],
  [0x304c, 0x30fe],
  [0xfb1d, 0xfb4e],
  [0x1d15e, 0x1d1c0],
];

const MAY_DECOMPOSE = /[\u00c0-\u1fff\u304c-\u30fe\uac00-\ud7a3\ufb1d-\ufb4e\u{1d15e}-\u{1d1c0}]/gu;
const SYLLABLE = /^[\u1100-\u1112][\u1161-\u1175][\u11a8-\u11c2]?$/;

interface Forms {
  /** Each composite's full decomposition. */
  parts: Map<string, string>;
  /** The reverse. */
  whole: Map<string, string>;
}

let forms: Forms | undefined;

function buildForms(): Forms {
  const built: Forms = { parts: new Map(), whole: new Map() };
  for (const [first, last] of COMPOSITE_RANGES) {
    for (let point = first; point <= last; point++) {
      const character = String.fromCodePoint(point);
      const parts = character.normalize("NFD");
      if (parts === character) continue;
      const composed = character.normalize("NFC");
      const singleton = composed !== character && composed.length === 1;
      if (singleton) continue;
      built.parts.set(character, parts);
      built.whole.set(parts, character);
    }
  }
  return built;
}

/** Whether the text has only ASCII characters. */
export function isAscii(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x7f) return false;
  return true;
}

/**
 * The form that AFP 3 has on the wire.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { decompose } from "./normal_form.ts";
 * strictEqual(decompose("\u00e9\u2260"), "e\u0301\u2260");
 * ```
 */
export function decompose(text: string): string {
  if (isAscii(text)) return text;
  const { parts } = forms ??= buildForms();
  return text.replace(
    MAY_DECOMPOSE,
    (one) => one >= "\uac00" && one <= "\ud7a3" ? one.normalize("NFD") : parts.get(one) ?? one,
  );
}

/** The form that names have on disk. `decompose` gives the same for it as for the text. */
export function precompose(text: string): string {
  if (isAscii(text)) return text;
  const { whole } = forms ??= buildForms();
  let result = "";
  let parts = "";
  let composite = "";
  for (const character of decompose(text)) {
    const longer = parts + character;
    const joined = character < "\u0300"
      ? undefined
      : whole.get(longer) ?? (SYLLABLE.test(longer) ? longer.normalize("NFC") : undefined);
    if (joined === undefined) {
      result += composite;
      parts = composite = character;
    } else {
      parts = longer;
      composite = joined;
    }
  }
  return result + composite;
}
