// Stand-in names, `<prefix>#<ID in hexadecimal><extension>`, as Mac OS X and Netatalk make them.
import { FIRST_ID } from "../wire/mod.ts";

/** The most that an extension takes, with its dot. */
const EXTENSION_BYTES = 5;

const STAND_IN = /#([1-9A-F][0-9A-F]{1,7})(\.[^.]*)?$/;
const SHORT_NAME = /^[\w!#$%&'()@^`{}~-]{1,8}(\.[\w!#$%&'()@^`{}~-]{1,3})?$/;

/** The bytes that text takes on the wire; null when it cannot be sent. */
export type Measure = (text: string) => number | null;

const tag = (id: number): string => `#${id.toString(16).toUpperCase()}`;

/** The longest start of the text that can be sent in `limit` bytes. */
function cut(text: string, limit: number, measure: Measure): string {
  let kept = "";
  for (const character of text) {
    if ((measure(kept + character) ?? Infinity) > limit) break;
    kept += character;
  }
  return kept;
}

function extensionAt(text: string): number {
  const dot = text.lastIndexOf(".");
  return dot > 0 ? dot : text.length;
}

/** The stand-in for a name in at most `limit` bytes. `serial` above 0 makes a different one. */
export function standIn(
  text: string,
  id: number,
  limit: number,
  measure: Measure,
  serial = 0,
): string {
  const dot = extensionAt(text);
  const ending = (serial > 0 ? `~${serial}` : "") + tag(id) +
    cut(text.slice(dot), EXTENSION_BYTES, measure);
  const fits = (measure(text) ?? Infinity) <= limit;
  return (cut(fits ? text.slice(0, dot) : text, limit - measure(ending)!, measure) || "???") +
    ending;
}

/** The parts of what looks like a stand-in; null for any other name. */
export function parseStandIn(
  text: string,
): { prefix: string; id: number; extension: string } | null {
  const match = STAND_IN.exec(text);
  const id = match ? parseInt(match[1], 16) : 0;
  if (!match || id < FIRST_ID) return null;
  return { prefix: text.slice(0, match.index), id, extension: match[2] ?? "" };
}

/** Whether the text is a name of the 8.3 kind. */
export function isShortName(text: string): boolean {
  return SHORT_NAME.test(text);
}

/** The stand-in of the 8.3 kind. Its ID is in base 36 after a tilde, to fit eight characters. */
export function shortStandIn(text: string, id: number): string {
  const letters = (part: string): string => part.normalize("NFD").replace(/[^\w-]/g, "");
  const dot = extensionAt(text);
  const ending = `~${id.toString(36)}`;
  const extension = letters(text.slice(dot)).slice(0, 3);
  return (letters(text.slice(0, dot)).slice(0, 8 - ending.length) + ending +
    (extension && `.${extension}`)).toUpperCase();
}

/** The ID in what looks like a stand-in of the 8.3 kind; 0 for any other name. */
export function shortStandInId(text: string): number {
  const digits = isShortName(text) ? /~([0-9A-Z]+)(\.|$)/.exec(text)?.[1] : undefined;
  const id = parseInt(digits ?? "0", 36);
  return id >= FIRST_ID && id <= 0xffffffff ? id : 0;
}
