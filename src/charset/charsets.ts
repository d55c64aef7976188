import { diskNameFromBytes } from "../wire/mod.ts";
import { CodePage } from "./code_page.ts";
import { localeCharset } from "./locale.ts";
import type { Table } from "./table.ts";
import { TABLES } from "./tables.ts";
import type { TextCodec } from "./text_codec.ts";

/** The values of `mac charset`, with Apple's number for each text encoding. */
export const MAC_CHARSETS: ReadonlyMap<string, number> = new Map([
  ["MAC_CENTRALEUROPE", 29],
  ["MAC_CHINESE_SIMP", 25],
  ["MAC_CHINESE_TRAD", 2],
  ["MAC_CYRILLIC", 7],
  ["MAC_GREEK", 6],
  ["MAC_HEBREW", 5],
  ["MAC_JAPANESE", 1],
  ["MAC_KOREAN", 3],
  ["MAC_ROMAN", 0],
  ["MAC_TURKISH", 35],
]);

const oneByte = (base: string, codes = "80-ff"): Table => ({
  base,
  trails: "",
  codes,
  changes: "",
});
const twoByte = (base: string, trails: string, codes: string, changes = ""): Table => ({
  base,
  trails,
  codes,
  changes,
});

const SHIFT_JIS_TRAILS = "40-7e 80-fc";

/** `TextDecoder` has Microsoft's variants; the changes restore the national standards. */
const PAGES: Readonly<Record<string, Table>> = {
  ...TABLES,
  "ASCII": oneByte("", ""),
  "ISO-8859-1": oneByte(""),
  ...Object.fromEntries([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16].map((
    part,
  ) => [`ISO-8859-${part}`, oneByte(`iso-8859-${part}`, "a0-ff")])),
  ...Object.fromEntries([866, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((
    page,
  ) => [`CP${page}`, oneByte(`cp${page}`)])),
  "CP874": oneByte("windows-874"),
  "TIS-620": oneByte("tis-620", "a1-ff"),
  "KOI8-R": oneByte("koi8-r"),
  "KOI8-U": { ...oneByte("koi8-u"), changes: "ae=255d be=256c" },
  "EUC-JP": twoByte(
    "euc-jp",
    "a1-fe",
    "8ea1-8edf a1a1-a8fe b0a1-f4fe 8fa1a1-8ffefe",
    "a1c1=301c 2016 a1dd=2212 a1f1=a2 a3 a2cc=ac",
  ),
  "SHIFT_JIS": twoByte(
    "shift_jis",
    SHIFT_JIS_TRAILS,
    "a1-df 8140-84fc 8840-9ffc e040-eafc",
    "8160=301c 2016 817c=2212 8191=a2 a3 81ca=ac",
  ),
  "CP932": twoByte("shift_jis", SHIFT_JIS_TRAILS, "a1-df 8140-9ffc e040-eafc f040-fcfc ed40-eefc"),
  "EUC-KR": twoByte("euc-kr", "a1-fe", "a1a1-fefe"),
  "CP949": twoByte("euc-kr", "41-fe", "8141-fefe"),
  "GB2312": twoByte("gbk", "a1-fe", "a1a1-a9fe b0a1-f7fe", "a1a4=30fb a1aa=2015"),
  "GBK": twoByte("gbk", "40-7e 80-fe", "80 8140-fefe"),
  "BIG5": twoByte("big5", "40-7e a1-fe", "a440-c67e c940-f9d5 a140-a3e1 f9d6-f9fe"),
};

const ALIASES: Readonly<Record<string, string>> = {
  USASCII: "ASCII",
  ANSIX341968: "ASCII",
  LATIN1: "ISO-8859-1",
  LATIN2: "ISO-8859-2",
  LATIN5: "ISO-8859-9",
  LATIN9: "ISO-8859-15",
  MAC: "MAC_ROMAN",
  MACINTOSH: "MAC_ROMAN",
  SJIS: "SHIFT_JIS",
  CP31J: "CP932",
  UJIS: "EUC-JP",
  UHC: "CP949",
  EUCCN: "GB2312",
  CP936: "GBK",
  CP950: "BIG5",
};

/** Every character set by its canonical name. `UTF8-MAC` is UTF-8 in Apple's decomposed form. */
export const CHARSETS: readonly string[] = ["UTF8", "UTF8-MAC", ...Object.keys(PAGES)];

function spelling(name: string): string {
  return name.toUpperCase().replace(/[-_. ]/g, "").replace(/^(WINDOWS|IBM)/, "CP");
}

/**
 * The one name of a character set, however it is spelled; null when it is unknown. `LOCALE` means
 * that of the environment.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { canonicalCharset } from "./charsets.ts";
 * strictEqual(canonicalCharset("windows-1252"), "CP1252");
 * ```
 */
export function canonicalCharset(name: string): string | null {
  const key = spelling(spelling(name) === "LOCALE" ? localeCharset() : name);
  return ALIASES[key] ?? CHARSETS.find((known) => spelling(known) === key) ?? null;
}

/** Whether the name will do for `unix charset` and `vol charset`. */
export function isKnownCharset(name: string): boolean {
  return canonicalCharset(name) !== null;
}

/** Whether the name will do for `mac charset`. */
export function isMacCharset(name: string): boolean {
  return MAC_CHARSETS.has(canonicalCharset(name) ?? "");
}

const encoder = new TextEncoder();

const UTF8: TextCodec = {
  decode: (bytes) => diskNameFromBytes(bytes).toWellFormed(),
  decodeMarked: diskNameFromBytes,
  encode: (text) => text.isWellFormed() ? encoder.encode(text) : null,
  encodeLossy: (text) => encoder.encode(text),
};

const opened = new Map<string, TextCodec>([["UTF8", UTF8], ["UTF8-MAC", UTF8]]);

/** The codec of any known character set. */
export function textCodec(name: string): TextCodec {
  const canonical = opened.has(name) ? name : canonicalCharset(name);
  if (canonical === null) throw new Error(`unknown character set ${JSON.stringify(name)}`);
  let codec = opened.get(canonical);
  if (!codec) {
    codec = new CodePage(PAGES[canonical], MAC_CHARSETS.get(canonical));
    opened.set(canonical, codec);
  }
  return codec;
}

/** The codec of one of the ten Mac code pages. */
export function macCodec(name: string): CodePage {
  const codec = MAC_CHARSETS.has(name) || isMacCharset(name) ? textCodec(name) : null;
  if (codec instanceof CodePage) return codec;
  throw new Error(`${JSON.stringify(name)} is not a Mac code page`);
}
