import type { ValueType, Warn } from "./value_type.ts";

/** A value without its comment, and without the quotes around the whole of it. */
export interface ValueText {
  text: string;
  doubleQuoted: boolean;
}

const WHOLLY_QUOTED = /^(?:"((?:\\.|[^"\\])*\\?)"|'([^']*)')\s*(?:[#;].*)?$/;

/** Quoted words, whose `#` and `;` are plain, and those two characters elsewhere. */
const QUOTES_AND_MARKS = /(?<=^|[\s,@=])(?:"[^"]*"|'[^']*')|[#;]/g;

/**
 * Takes the comment and the outer quotes off what follows `=`. Netatalk ends an unquoted value at
 * any `#` or `;`. Here one in the middle of a word of free text is kept, and every doubtful case is
 * reported. No warning repeats the value, which may be a password.
 */
export function valueText(raw: string, kind: ValueType<unknown>["kind"], warn: Warn): ValueText {
  const [, double, single] = raw.match(WHOLLY_QUOTED) ?? [];
  if (single !== undefined) return { text: single, doubleQuoted: false };
  if (double !== undefined) return { text: double.replace(/\\(["\\])/g, "$1"), doubleQuoted: true };

  const free = kind === "text" || kind === "command";
  if (/^[\u201c\u201e\u2018].*[\u201c\u201d\u2019]$/.test(raw)) {
    warn("typographic quotes are part of the value; use straight ones to quote it");
  }
  for (const { 0: mark, index } of raw.matchAll(QUOTES_AND_MARKS)) {
    if (mark.length > 1) continue;
    const touchesBefore = /\S/.test(raw[index - 1] ?? " ");
    const touchesAfter = /[^\s#;]/.test(raw[index + 1] ?? " ");
    if (touchesBefore && touchesAfter && (free || kind !== "word" && mark === ";")) {
      if (free) warn(`"${mark}" is kept, where Netatalk ends the value; put the value in quotes`);
      continue;
    }
    const doubtful = touchesBefore || touchesAfter || kind === "command" && mark === ";";
    if (free && doubtful && index < raw.length - Number(mark === ";")) {
      warn(`"${mark}" begins a comment here; if it belongs to the value, put the value in quotes`);
    }
    return { text: raw.slice(0, index).trim(), doubleQuoted: false };
  }
  return { text: raw, doubleQuoted: false };
}
