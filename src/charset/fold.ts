import { isAscii } from "./normal_form.ts";

/** The marks that count as accents. Those of Japanese and the Indic scripts make other letters. */
const ACCENTS = /[\u0300-\u036f]/g;

/** A key under which names are equal that differ only in case or normal form. */
export function foldName(text: string): string {
  if (isAscii(text)) return text.toLowerCase();
  // The sigma at the end of a word is the same letter, and a part of a name may end anywhere.
  return text.normalize("NFD").toLowerCase().toUpperCase().toLowerCase()
    .replaceAll("\u03c2", "\u03c3").normalize("NFD");
}

/** The text, decomposed, without its accents. */
export function stripAccents(text: string): string {
  return isAscii(text) ? text : text.normalize("NFD").replace(ACCENTS, "");
}

/** A key for searching that disregards case, accents and normal form. */
export function searchKey(text: string): string {
  return stripAccents(foldName(text));
}

/** Changes the case one character at a time, leaving those that would become several. */
export function changeCase(text: string, to: "lower" | "upper"): string {
  const change = (part: string): string => to === "lower" ? part.toLowerCase() : part.toUpperCase();
  if (isAscii(text)) return change(text);
  let result = "";
  for (const character of text) {
    const changed = change(character);
    result += changed.length === character.length ? changed : character;
  }
  return result;
}
