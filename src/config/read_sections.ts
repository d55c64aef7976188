// The shape of afp.conf: sections, `name = value` lines, continuation lines and `include`.
import { dirname, isAbsolute, join } from "node:path";
import { declaredCharset, decodeLines } from "./decode_lines.ts";
import { causeOf, MAX_CONFIG_BYTES, readBounded, realPath } from "./files.ts";
import { type Findings, type Place, quoted } from "./finding.ts";
import { valueText } from "./value_text.ts";

/** One `name = value` line. */
export interface Entry extends Place {
  /** In lower case, with single spaces. */
  name: string;
  /** All that follows the `=`, trimmed, with its quotes and its comment. */
  raw: string;
}

/** A section. Those whose names differ only in case are one. */
export interface Section extends Place {
  name: string;
  entries: Entry[];
}

const MAX_INCLUDE_DEPTH = 8;
const MAX_INCLUDES = 1000;
const MAX_LINE_LENGTH = 16384;

/** The form in which the names of sections, volumes and users are compared. */
export function nameKey(name: string): string {
  return name.normalize().toLowerCase();
}

const isComment = (line: string): boolean => /^\s*[#;]/.test(line);

class SectionReader {
  readonly sections = new Map<string, Section>();
  readonly included = new Set<string>();
  readonly #findings: Findings;
  readonly #reading: string[] = [];
  #current: Section | null = null;
  #charset = "UTF8";
  #bytesLeft = MAX_CONFIG_BYTES;
  #includesLeft = MAX_INCLUDES;

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  read(bytes: Uint8Array, file: string): void {
    this.#bytesLeft -= bytes.length;
    if (this.#bytesLeft < 0) {
      const limit = `the configuration may not be larger than ${MAX_CONFIG_BYTES >> 20} MiB`;
      return this.#error({ file, line: 0 }, limit);
    }
    this.#charset = declaredCharset(bytes) ?? this.#charset;
    const lines = decodeLines(bytes, this.#charset);
    if (lines[0].startsWith("{\\rtf") || lines.some((line) => line.includes("\0"))) {
      return this.#error({ file, line: 0 }, "this is not a plain text file; save it as one");
    }
    this.#reading.push(file && realPath(file));
    for (let at = 0; at < lines.length; at++) {
      const place = { file, line: at + 1 };
      const parts = [lines[at].trimEnd()];
      while (parts.at(-1)!.endsWith("\\") && at + 1 < lines.length) {
        if (this.#endsHere(parts[0], lines[at + 1], place)) break;
        parts.push(parts.pop()!.slice(0, -1), lines[++at].trimEnd());
      }
      this.#line(parts.join("").trim(), place);
    }
    this.#reading.pop();
  }

  /** Whether the backslash at the end of a line is not meant to continue it. */
  #endsHere(first: string, next: string, place: Place): boolean {
    if (/^\s*nt\s+separator\s*=\s*\\$/i.test(first)) return true;
    if (isComment(first) && !isComment(next) && /=|^\s*\[/.test(next)) {
      this.#error(place, "the \\ at the end of this comment hides the line after it; remove one");
    }
    return false;
  }

  #line(text: string, place: Place): void {
    if (text === "" || isComment(text)) return;
    if (text.length > MAX_LINE_LENGTH) {
      return this.#error(place, `the line is longer than ${MAX_LINE_LENGTH} characters`);
    }
    if (!text.replace(/\s[#;]\s.*/, "").isWellFormed()) {
      this.#error(
        place,
        `the line is not valid ${this.#charset.replace(/^UTF8/, "UTF-8")}; save the file as ` +
          'UTF-8, or name its encoding in [Global], as in "unix charset = ISO-8859-1"',
      );
    }
    if (text[0] === "[") return this.#header(text, place);
    const equals = text.indexOf("=");
    if (equals <= 0) {
      const start = text.match(/^[^\s:]*/)![0];
      return this.#error(
        place,
        `the line that begins ${quoted(start)} is not "name = value", "[section]" or a comment`,
      );
    }
    const name = text.slice(0, equals).trim().toLowerCase().replace(/\s+/g, " ");
    const entry = { ...place, name, raw: text.slice(equals + 1).trim() };
    if (name === "include") this.#include(entry);
    else if (this.#current) this.#current.entries.push(entry);
    else this.#error(place, `${quoted(name)} comes before any section; put [Global] above it`);
  }

  #header(text: string, place: Place): void {
    const name = text.match(/^\[(.*?)\]\s*(?:[#;].*)?$/)?.[1].trim();
    const section: Section = { ...place, name: name ?? "", entries: [] };
    if (!name) {
      this.#current = section;
      return this.#error(place, `${quoted(text)} is not a section header such as [Name]`);
    }
    const key = nameKey(name);
    if (!this.sections.has(key)) this.sections.set(key, section);
    this.#current = this.sections.get(key)!;
  }

  #include(entry: Entry): void {
    const warn = (message: string) => this.#findings.add("warning", entry, `include: ${message}`);
    const given = valueText(entry.raw, "text", warn).text;
    if (given === "") return;
    const file = isAbsolute(given) ? given : join(dirname(entry.file), given);
    const refuse = (why: string) => this.#error(entry, `cannot include ${file}: ${why}`);
    if (this.#reading.includes(realPath(file))) return refuse("the files include each other");
    if (this.#reading.length > MAX_INCLUDE_DEPTH || this.#includesLeft-- <= 0) {
      return refuse(`the limit is ${MAX_INCLUDES} files, ${MAX_INCLUDE_DEPTH} deep`);
    }
    let bytes;
    try {
      bytes = readBounded(file, this.#bytesLeft);
    } catch (error) {
      return refuse(/[*?]/.test(given) ? "wildcards are not expanded" : causeOf(error));
    }
    this.included.add(file);
    this.read(bytes, file);
  }

  #error(place: Place, message: string): void {
    this.#findings.add("error", place, message);
  }
}

/** What a file holds, with all that it includes. */
export interface Contents {
  /** By `nameKey`, in the file's order. */
  sections: Map<string, Section>;
  included: Iterable<string>;
}

export function readSections(
  bytes: Uint8Array,
  file: string,
  findings: Findings,
): Contents {
  const reader = new SectionReader(findings);
  reader.read(bytes, file);
  return reader;
}
