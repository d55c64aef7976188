// extmap.conf: lines of `.ext "TYPE" "CREA"`, with anything after them. `.` stands for any other.
import { macCodec } from "../charset/mod.ts";
import type { Config } from "./config.ts";
import { decodeLines } from "./decode_lines.ts";
import type { Findings } from "./finding.ts";

/** A type or a creator: four bytes of MacRoman, padded with spaces; zeros where there is none. */
function fourCharacterCode(text: string): number[] | null {
  if (text === "") return [0, 0, 0, 0];
  const bytes = macCodec("MAC_ROMAN").encode(text.normalize().padEnd(4));
  return bytes?.length === 4 ? [...bytes] : null;
}

/** Reads an extension map. A line that cannot be read gets a warning and is left out. */
export function parseExtensionMap(
  bytes: Uint8Array,
  file: string,
  findings: Findings,
): Config["extensions"] {
  const map = new Map<string, number[]>();
  decodeLines(bytes, "MAC_ROMAN").forEach((line, index) => {
    if (/^\s*([#;]|$)/.test(line)) return;
    const [extension, type = "", creator = ""] = (line.match(/"[^"]*"|\S+/g) ?? [])
      .map((field) => field.replace(/^"(.*)"$/, "$1"));
    const codes = [fourCharacterCode(type), fourCharacterCode(creator)];
    if (extension[0] === "." && codes[0] && codes[1]) {
      map.set(extension.toLowerCase(), [...codes[0], ...codes[1]]);
    } else {
      const message = 'the line is left out, as it is not like: .txt "TEXT" "ttxt"';
      findings.add("warning", { file, line: index + 1 }, message);
    }
  });
  return [...map];
}

/** Type and creator, 8 bytes, by lower-case `.ext`. The key `.` holds those of all other files. */
export function extensionMap(config: Pick<Config, "extensions">): Map<string, Uint8Array> {
  return new Map(config.extensions.map(([name, bytes]) => [name, Uint8Array.from(bytes)]));
}
