import { BadValue, quoted } from "./finding.ts";

/** Reports something odd about a value that can still be used. */
export type Warn = (message: string) => void;

/** How the text after `=` becomes a value. */
export interface ValueType<T> {
  /** What may be written, for the reference page and for messages. */
  readonly syntax: string;
  /**
   * The lexical kind. `text` and `command` may hold `#` and `;`, `names` may hold quoted items, and
   * an empty `word` leaves the option unset.
   */
  readonly kind: "word" | "text" | "command" | "list" | "names";
  /** Throws `BadValue` for text that cannot be used. */
  parse(text: string, warn: Warn): T;
}

const YES = /^(y|yes|t|true|on|1|enabled?)$/i;
const NO = /^(n|no|f|false|off|0|disabled?)$/i;

/** `yes` or `no`, in any of the usual spellings. */
export const flag: ValueType<boolean> = {
  syntax: "yes | no",
  kind: "word",
  parse(text, warn) {
    if (YES.test(text) || NO.test(text)) return YES.test(text);
    if (!/^[ytnf]/i.test(text)) throw new BadValue(`${quoted(text)} is neither yes nor no`);
    const value = /^[yt]/i.test(text);
    warn(`${quoted(text)} is taken as ${value ? "yes" : "no"}, by its first letter`);
    return value;
  },
};

/** A whole number in C's notation. One outside the range is moved to the nearer end. */
export function integer(least: number, most: number, unit = ""): ValueType<number> {
  return {
    syntax: `${least} to ${most}${unit && ` ${unit}`}`,
    kind: "word",
    parse(text, warn) {
      if (!/^[-+]?(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.test(text)) {
        throw new BadValue(`${quoted(text)} is not a whole number${unit && ` of ${unit}`}`);
      }
      const digits = text.replace(/^[-+]/, "");
      const octal = /^0\d/.test(digits);
      const value = (text[0] === "-" ? -1 : 1) * (octal ? parseInt(digits, 8) : Number(digits));
      if (octal && value > 7) warn(`${text} is octal for ${value}, because it begins with 0`);
      const used = Math.min(Math.max(value, least), most);
      if (used !== value) warn(`${quoted(text)} is not within ${least} to ${most}; using ${used}`);
      return used;
    },
  };
}

/** Permission bits, always in octal. */
export const permissions: ValueType<number> = {
  syntax: "octal mode",
  kind: "word",
  parse(text) {
    if (/^0*[0-7]{1,4}$/.test(text)) return parseInt(text, 8);
    throw new BadValue(`${quoted(text)} is not an octal mode such as 0660`);
  },
};

/** Any text. `check` may refuse or change one that is not empty. */
export function text(
  syntax: string,
  check: (text: string, warn: Warn) => string = (text) => text,
): ValueType<string> {
  return { syntax, kind: "text", parse: (text, warn) => text && check(text, warn) };
}

/** One of a few words, in any letter case. `synonyms` are other words for them. */
export function choice<const Word extends string>(
  words: readonly Word[],
  synonyms: Readonly<Record<string, NoInfer<Word>>> = {},
): ValueType<Word> {
  const shown = [...words.filter((word) => word !== ""), ...Object.keys(synonyms)];
  return {
    syntax: shown.join(" | "),
    kind: "word",
    parse(text) {
      const word = text.toLowerCase();
      if (Object.hasOwn(synonyms, word)) return synonyms[word];
      if (words.includes(word as Word)) return word as Word;
      throw new BadValue(`${quoted(text)} is not one of ${shown.join(", ")}`);
    },
  };
}

/** Items between commas or spaces, or between `separator`. Each gives any number of values. */
export function list<T>(
  syntax: string,
  item: (text: string, warn: Warn) => T[],
  separator: RegExp = /[\s,]+/,
): ValueType<T[]> {
  return {
    syntax,
    kind: "list",
    parse(text, warn) {
      const items = text.split(separator).map((part) => part.trim().replace(/^"(.*)"$/, "$1"));
      return [...new Set(items.filter((part) => part !== "").flatMap((part) => item(part, warn)))];
    },
  };
}

/** Any of a few words. With `all`, that word stands for every one of them. */
export function choices<const Word extends string>(
  words: readonly Word[],
  { all = false } = {},
): ValueType<Word[]> {
  const one = choice<Word | "all">(all ? [...words, "all"] : words);
  return list(`list of ${one.syntax}`, (item, warn) => {
    const word = one.parse(item, warn);
    return word === "all" ? [...words] : [word];
  });
}
