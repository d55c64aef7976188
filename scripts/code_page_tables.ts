// Writes src/charset/tables.ts: how each code page differs from one that `TextDecoder` has.
//   deno run --allow-run=perl --allow-write=src/charset scripts/code_page_tables.ts

/** Our name, Perl's name, and the `TextDecoder` label to build on. */
const PAGES = [
  ["MAC_CENTRALEUROPE", "MacCentralEurRoman", "macintosh"],
  ["MAC_CHINESE_SIMP", "MacChineseSimp", "gbk"],
  ["MAC_CHINESE_TRAD", "MacChineseTrad", "big5"],
  ["MAC_CYRILLIC", "MacCyrillic", "x-mac-cyrillic"],
  ["MAC_GREEK", "MacGreek", "macintosh"],
  ["MAC_HEBREW", "MacHebrew", "macintosh"],
  ["MAC_JAPANESE", "MacJapanese", "shift_jis"],
  ["MAC_KOREAN", "MacKorean", "euc-kr"],
  ["MAC_ROMAN", "MacRoman", "macintosh"],
  ["MAC_TURKISH", "MacTurkish", "macintosh"],
  ["CP437", "cp437", "ibm866"],
  ["CP850", "cp850", "ibm866"],
  ["CP852", "cp852", "ibm866"],
];

const LIST_CODES = `
  my $page = find_encoding($ARGV[0]);
  sub show {
    my ($code, $bytes) = @_;
    my $text = eval { $page->decode($bytes, Encode::FB_CROAK) } // "";
    print join(" ", $code, map { ord } split //, $text), "\\n" if length $text;
    length $text;
  }
  for my $lead (0 .. 255) {
    next if show($lead, chr $lead) or $lead < 128;
    show($lead << 8 | $_, chr($lead) . chr) for 0 .. 255;
  }`;

function perlCodes(page: string): Map<number, number[]> {
  const { stdout, success } = new Deno.Command("perl", {
    args: ["-MEncode", "-e", LIST_CODES, page],
    stderr: "inherit",
  }).outputSync();
  if (!success) throw new Error(`Perl cannot list ${page}`);
  const rows = new TextDecoder().decode(stdout).trim().split("\n")
    .map((line) => line.split(" ").map(Number)).sort((a, b) => a[0] - b[0]);
  return new Map(rows.map(([code, ...points]) => [code, points]));
}

const hex = (value: number): string => value.toString(16);

/** Rising numbers as `first-last` words. */
function runs(values: number[], next: (value: number) => number): string[] {
  const found: [number, number][] = [];
  for (const value of values) {
    const last = found.at(-1);
    if (last && next(last[1]) === value) last[1] = value;
    else found.push([value, value]);
  }
  return found.map(([first, last]) => first === last ? hex(first) : `${hex(first)}-${hex(last)}`);
}

function wrap(words: string[]): string {
  const line = words.join(" ");
  if (line.length <= 80) return `"${line}"`;
  return "`" + line.match(/\S.{0,92}(?= |$)/g)!.map((part) => `\n      ${part}`).join("") + "`";
}

function describe(name: string, perlName: string, base: string): string {
  const codes = perlCodes(perlName);
  const decoder = new TextDecoder(base);
  const pairs = [...codes.keys()].filter((code) => code > 0xff);
  const trails = new Set(pairs.map((code) => code & 0xff).sort((a, b) => a - b));
  const next = (code: number): number => {
    do code++; while (code > 0xff && !trails.has(code & 0xff));
    return code;
  };
  const changes: string[] = [];
  let previous = -2;
  for (const [code, points] of codes) {
    const bytes = code > 0xff ? Uint8Array.of(code >> 8, code) : Uint8Array.of(code);
    if (decoder.decode(bytes) === String.fromCodePoint(...points)) continue;
    changes.push((code === previous + 1 ? "" : `${hex(code)}=`) + points.map(hex).join("+"));
    previous = code;
  }
  return `  ${name}: {
    base: "${base}",
    trails: ${wrap(runs([...trails], (trail) => trail + 1))},
    codes: ${wrap(runs([...codes.keys()].filter((code) => code > 0x7f), next))},
    changes: ${wrap(changes)},
  },\n`;
}

Deno.writeTextFileSync(
  "src/charset/tables.ts",
  `// Made by scripts/code_page_tables.ts from Perl's Encode, whose data are the mapping tables that
// Apple and Microsoft published through the Unicode Consortium.
import type { Table } from "./table.ts";

/** The code pages that are defined code by code. */
export const TABLES: Readonly<Record<string, Table>> = {
${PAGES.map(([name, perlName, base]) => describe(name, perlName, base)).join("")}};
`,
);
