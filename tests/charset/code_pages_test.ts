import assert from "node:assert/strict";
import {
  canonicalCharset,
  CHARSETS,
  isMacCharset,
  MAC_CHARSETS,
  macCodec,
  NameCodec,
  textCodec,
} from "../../src/charset/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";

const PERL_NAMES = {
  MAC_CENTRALEUROPE: "MacCentralEurRoman",
  MAC_CHINESE_SIMP: "MacChineseSimp",
  MAC_CHINESE_TRAD: "MacChineseTrad",
  MAC_CYRILLIC: "MacCyrillic",
  MAC_GREEK: "MacGreek",
  MAC_HEBREW: "MacHebrew",
  MAC_JAPANESE: "MacJapanese",
  MAC_KOREAN: "MacKorean",
  MAC_ROMAN: "MacRoman",
  MAC_TURKISH: "MacTurkish",
};

/** Every code of one or two bytes that Perl's Encode decodes, as hex, with its text. */
async function perlCodes(page) {
  const script = `
    my $page = find_encoding($ARGV[0]) or die;
    sub try { my $b = my $copy = shift; my $t = $page->decode($copy, Encode::FB_QUIET);
      print unpack("H*", $b), " ", join(" ", map { ord } split //, $t), "\\n" if length $t; length $t }
    for my $lead (0 .. 255) { try(chr $lead) or $lead < 128 or map { try(chr($lead) . chr) } 0 .. 255 }`;
  const { stdout } = await run("perl", ["-MEncode", "-e", script, page]);
  return new Map(
    stdout.trim().split("\n").map((line) => line.split(" "))
      .map(([hex, ...points]) => [hex, String.fromCodePoint(...points.map(Number))]),
  );
}

for (const name of MAC_CHARSETS.keys()) {
  testNeeding(["perl"], `${name} agrees with Perl's Encode on every code`, async () => {
    const expected = await perlCodes(PERL_NAMES[name]);
    assert.ok(expected.size >= 219);
    const codec = macCodec(name);
    const names = new NameCodec({
      "vol charset": "UTF8",
      "mac charset": name,
      casefold: "",
      "illegal seq": false,
    });
    for (const [hex, text] of expected) {
      const bytes = Uint8Array.fromHex(hex);
      assert.equal(codec.decode(bytes), text, hex);
      // Mac Hebrew has its punctuation twice. Perl knows the right-to-left one only.
      const twin = name === "MAC_HEBREW" && bytes[0] > 0x7f && text < "\x80";
      assert.equal(codec.encode(text).toHex(), twin ? text.charCodeAt(0).toString(16) : hex);
      if (hex === "00") continue;
      const sent = Uint8Array.of(0x78, ...bytes);
      assert.equal(names.toWire(names.fromWire(sent, "long"), "long")?.toHex(), sent.toHex());
    }
    const pairs = expected.size > 256 ? 256 : 0;
    for (let lead = 0x80; lead <= 0xff; lead++) {
      if (expected.has(lead.toString(16))) continue;
      assert.equal(codec.decode(Uint8Array.of(lead)), "\ufffd");
      for (let trail = 0; trail < pairs; trail++) {
        const bytes = Uint8Array.of(lead, trail);
        if (!expected.has(bytes.toHex())) assert.equal(codec.decode(bytes)[0], "\ufffd");
      }
    }
  });
}

testNeeding(["iconv"], "the other character sets agree with iconv", async () => {
  const ONE_BYTE = /^(ISO|KOI|TIS|CP(4|8|125[0-467]))/;
  const SAMPLES = {
    "EUC-JP": "日本語ｶﾅ〜−丂",
    "SHIFT_JIS": "日本語ｶﾅ〜−",
    "CP932": "日本語ｶﾅ①髙",
    "EUC-KR": "한국어漢",
    "CP949": "한국어똠",
    "GB2312": "简体中文",
    "GBK": "简体繁體",
    "BIG5": "繁體中文十",
    "CP1255": "שלום",
    "CP1258": "đươ",
  };
  for (const name of CHARSETS.filter((name) => !/^(UTF8|MAC_|ASCII)/.test(name))) {
    const codec = textCodec(name);
    const high = Uint8Array.from({ length: 96 }, (_, index) => 0xa0 + index);
    const text = ONE_BYTE.test(name) ? codec.decode(high).replaceAll("\ufffd", "") : SAMPLES[name];
    assert.ok(text.length >= 3, name);
    const input = codec.encode(text);
    assert.equal((await run("iconv", ["-f", name, "-t", "UTF-8"], { input })).stdout, text, name);
    assert.equal(codec.decode(input), text, name);
  }
});

Deno.test("text that a page lacks is refused, or written with question marks", () => {
  const roman = macCodec("MAC_ROMAN");
  assert.equal(roman.encode("a\u05d0"), null);
  assert.equal(roman.encodeLossy("e\u0301\u05d0\u{1f600}!").toHex(), "8e3f3f21");
  assert.equal(roman.encode("e\u0301").toHex(), "8e");
  assert.equal(macCodec("mac_turkish").hint, 35);
});

Deno.test("character sets are known by their usual spellings", () => {
  const spellings = {
    "utf-8": "UTF8",
    "UTF8-MAC": "UTF8-MAC",
    "iso8859-15": "ISO-8859-15",
    "ISO_8859-1": "ISO-8859-1",
    "Latin1": "ISO-8859-1",
    "MacRoman": "MAC_ROMAN",
    "eucJP": "EUC-JP",
    "IBM850": "CP850",
    "ANSI_X3.4-1968": "ASCII",
    "constructor": null,
    "": null,
  };
  for (const [name, canonical] of Object.entries(spellings)) {
    assert.equal(canonicalCharset(name), canonical, name);
  }
  assert.ok(isMacCharset("mac_korean") && !isMacCharset("UTF8"));
  assert.throws(() => macCodec("UTF8"), /"UTF8" is not a Mac code page/);
  assert.throws(() => textCodec("EBCDIC"), /unknown character set "EBCDIC"/);
});

Deno.test("LOCALE is the environment's character set, and asks for no permission", async () => {
  const module = import.meta.resolve("../../src/charset/mod.ts");
  const input = `console.log((await import("${module}")).canonicalCharset("LOCALE"))`;
  const charset = async (env, flags = ["--allow-env"]) => {
    const args = ["run", "--no-prompt", "--allow-read", ...flags, "-"];
    const unset = { LC_ALL: "", LC_CTYPE: "", LANG: "" };
    return (await run(Deno.execPath(), args, { input, env: { ...unset, ...env } })).stdout.trim();
  };
  assert.equal(await charset({ LANG: "en_US.UTF-8", LC_CTYPE: "ja_JP.eucJP" }), "EUC-JP");
  assert.equal(await charset({ LC_ALL: "de_DE@euro", LC_CTYPE: "C.UTF-8" }), "ISO-8859-15");
  assert.equal(await charset({ LANG: "C" }), "UTF8");
  assert.equal(await charset({ LANG: "ru_RU.KOI8-R" }, []), "UTF8");
});
