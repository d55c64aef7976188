import { foldName, searchKey, stripAccents } from "../charset/mod.ts";

const ANY_RUN = 0;
const ANY_ONE = 1;

/** A run of capitals, a word with at most one, a number, or any other character alone. */
const WORD = /(?:\p{Lu}\p{M}*)+(?![\p{Ll}\p{M}])|\p{Lu}?[\p{Ll}\p{M}]+|\p{N}+|.\p{M}*/gsu;

/**
 * A quoted value of a query. `*` and `?` are wildcards, and a backslash makes the next character
 * plain. The flags are `c` to disregard case, `d` to disregard accents, and `w` to match any run of
 * words rather than the whole text.
 */
export class Pattern {
  /** The longest stretch without a wildcard. Every match contains it, case and accents aside. */
  readonly literal: string;
  readonly #flags: string;
  readonly #parts: (string | typeof ANY_RUN | typeof ANY_ONE)[] = [];
  readonly #key: string;

  constructor(source: string, flags: string) {
    this.#flags = flags;
    let literal = "";
    for (const [part] of source.matchAll(/\*+|\?|(?:\\.|[^*?\\])+/gs)) {
      if (part[0] === "*" || part === "?") {
        this.#parts.push(part === "?" ? ANY_ONE : ANY_RUN);
        continue;
      }
      const plain = part.replace(/\\(.)/gs, "$1");
      this.#parts.push(this.#fold(plain));
      if (plain.length > literal.length) literal = plain;
    }
    this.literal = literal;
    this.#key = searchKey(literal);
  }

  /** It takes time in proportion to the text's length times the pattern's, and never more. */
  matches(text: string): boolean {
    if (!searchKey(text).includes(this.#key)) return false;
    const words = this.#flags.includes("w") ? text.normalize().match(WORD) ?? [] : [text];
    let folded = "";
    const edges = [0];
    for (const word of words) edges.push((folded += this.#fold(word)).length);
    // The places in the text that the pattern so far can have led to, in rising order.
    let places = edges.slice(0, -1);
    for (const part of this.#parts) {
      if (places.length === 0) return false;
      if (part === ANY_RUN) {
        const [first] = places;
        places = Array.from({ length: folded.length - first + 1 }, (_, index) => first + index);
      } else if (part === ANY_ONE) {
        places = places.filter((at) => at < folded.length)
          .map((at) => at + (folded.codePointAt(at)! > 0xffff ? 2 : 1));
      } else {
        places = places.filter((at) => folded.startsWith(part, at)).map((at) => at + part.length);
      }
    }
    const ends = new Set(edges.slice(1));
    return places.some((at) => ends.has(at));
  }

  #fold(text: string): string {
    const cased = this.#flags.includes("c") ? foldName(text) : text;
    return (this.#flags.includes("d") ? stripAccents(cased) : cased).normalize();
  }
}
