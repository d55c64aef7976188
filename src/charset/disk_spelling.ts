import { type DiskName, diskNameBytes, diskNameFromBytes } from "../wire/mod.ts";
import { textCodec } from "./charsets.ts";
import { CodePage } from "./code_page.ts";
import { pushCode } from "./table.ts";

const escapeByte = (byte: number): string => `:${byte.toString(16).padStart(2, "0")}`;

/**
 * How text is spelled in a volume's file names: in `vol charset`, with a colon for each slash.
 *
 * A name in which every colon begins a CAP escape is read as escaped instead: `:2f` is a slash,
 * `:3a` a colon, a leading `:2e` a dot, and other `:xx` are the Mac code of a character that the
 * volume's set lacks. Text is written that way only when the plain spelling would not do.
 */
export class DiskSpelling {
  /** Null on a UTF-8 volume. */
  readonly #page: CodePage | null;
  readonly #mac: CodePage;

  constructor(charset: string, mac: CodePage) {
    const codec = textCodec(charset);
    this.#page = codec instanceof CodePage ? codec : null;
    this.#mac = mac;
  }

  /** The text of a name. Bytes that mean nothing stay lone surrogates. */
  read(name: DiskName): string {
    const text = this.#page?.decodeMarked(diskNameBytes(name)) ?? name;
    if (!text.includes(":")) return text;
    return this.#unescape(text) ?? text.replaceAll(":", "/");
  }

  /** The name to store the text under; null when it has a character that cannot be written. */
  write(text: string): DiskName | null {
    const ambiguous = text.includes(":") ||
      (text.includes("/") && this.#unescape(text.replaceAll("/", ":")) !== null);
    return (ambiguous ? null : this.plain(text)) ?? this.escaped(text, false);
  }

  /** The spelling without escapes, whether or not it is read back as the text. */
  plain(text: string): DiskName | null {
    return this.#encode(text.replaceAll("/", ":"));
  }

  /** The spelling with escapes; `dot` also escapes a leading dot, as Netatalk 2 did. */
  escaped(text: string, dot: boolean): DiskName | null {
    let result = "";
    /** The text with a space for each escape, whose last digit must not take up an accent. */
    let rest = "";
    for (let at = 0; at < text.length;) {
      const character = String.fromCodePoint(text.codePointAt(at)!);
      if (character === "/" || character === ":" || (dot && at === 0 && character === ".")) {
        result += escapeByte(text.charCodeAt(at++));
        rest += " ";
        continue;
      }
      const match = this.#page && this.#mac.codeAt(text, at);
      if (match && this.#encode(text.slice(at, at + match.length)) === null) {
        const bytes: number[] = [];
        pushCode(bytes, match.code);
        result += bytes.map(escapeByte).join("");
        rest += " ";
        at += match.length;
      } else {
        result += character;
        rest += character;
        at += character.length;
      }
    }
    return this.#encode(rest) === null ? null : this.#encode(result);
  }

  #encode(text: string): DiskName | null {
    if (!this.#page) return text;
    const bytes = this.#page.encode(text);
    return bytes && diskNameFromBytes(bytes);
  }

  /** Null unless every colon begins an escape that would have been written so. */
  #unescape(text: string): string | null {
    if (/:(?![0-9a-f]{2})/.test(text)) return null;
    const result = text.replace(/(:[0-9a-f]{2})+/g, (run) => {
      const bytes = Uint8Array.from(run.slice(1).split(":"), (digits) => parseInt(digits, 16));
      return this.#mac.decodeMarked(bytes);
    });
    if (!result.isWellFormed() && text.isWellFormed()) return null;
    const name = this.#encode(text);
    const written = this.escaped(result, text.startsWith(":2e"));
    return written !== null && written === name ? result : null;
  }
}
