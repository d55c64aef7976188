import assert from "node:assert/strict";
import { decompose, MAC_CHARSETS, NameCodec } from "../../src/charset/mod.ts";
import { diskNameBytes, diskNameFromBytes, Result } from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";

const codec = (options = {}) =>
  new NameCodec({
    "vol charset": "UTF8",
    "mac charset": "MAC_ROMAN",
    casefold: "",
    "illegal seq": false,
    ...options,
  });
const utf8 = (text) => new TextEncoder().encode(text);
const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
const text = (bytes) => bytes && diskNameFromBytes(bytes);

/** A folder as the codec's users see it: names on disk with their IDs. */
function folderOf(names, list) {
  const ids = new Map([...new Set(list)].map((name, index) => [name, 0xfa + index]));
  const exists = (name) => ids.has(name);
  return {
    ids,
    listed: (name, form) =>
      names.toWire(name, form, exists) ?? names.mangle(name, ids.get(name), form, exists),
    find(bytes, form) {
      const direct = [names.fromWire(bytes, form), ...names.alternatives(bytes, form)].find(exists);
      if (direct !== undefined) return direct;
      const [name, id] = [...ids].find((row) => row[1] === names.mangledId(bytes, form)) ?? [];
      return id && names.standsFor(bytes, form, name, id, exists) ? name : null;
    },
  };
}

const PIECES = [
  ..."aZ9 .._#/:\\~?\r\u00e9\u00c9\u00df\u0130\u20ac\u00a4\u00a5\u2126\u03a9\u2260\u0301\u0323",
  ..."\u1ead\u0958\ufb4b\u05e9\u044f\u03ac\u1f71\u304c\u65e5\uac01\uf900\uf8ff\ufeff\ufffd\u{1f600}",
  ...[
    "e\u0301",
    "\u0915\u093c",
    "\u05d5\u05b9",
    "\u2026\uf87f",
    "\u202e \u202c",
    ".txt",
    "#FA",
    "#FB",
  ],
  ...[":2e", ":2f", ":3a", ":8e", ":f0", "/2e", "/2f", "/3a", "/8e", "/f0", "2f", "long".repeat(7)],
];

function randomText(random) {
  const some = Array.from({ length: 1 + random.below(5) }, () => random.pick(PIECES)).join("");
  return random.below(12) === 0 ? some.repeat(1 + random.below(60)) : some;
}

const SETTINGS = [
  ...[...MAC_CHARSETS.keys()].map((name) => ({ "mac charset": name })),
  ...["ASCII", "ISO-8859-1", "UTF8-MAC", "MAC_ROMAN"].map((name) => ({ "vol charset": name })),
  ...["EUC-JP", "SHIFT_JIS", "ASCII", "MAC_JAPANESE"].map((name) => ({
    "vol charset": name,
    "mac charset": "MAC_JAPANESE",
  })),
  { "vol charset": "ASCII", "mac charset": "MAC_HEBREW" },
  { "vol charset": "ISO-8859-8", "mac charset": "MAC_HEBREW" },
];
const LOSSY_SETTINGS = [
  ...["tolower", "toupper", "xlatelower", "xlateupper"].map((casefold) => ({ casefold })),
  { "illegal seq": true },
];
const ROUNDS = Number(Deno.env.get("ROUNDS") ?? 30);

Deno.test("any name on disk is reached by the name it is listed under", () => {
  const random = seeded(7);
  for (const options of [...SETTINGS, ...LOSSY_SETTINGS]) {
    const names = codec(options);
    for (let round = 0; round < ROUNDS; round++) {
      const base = randomText(random);
      const junk = text(random.bytes(1 + random.below(4)));
      const list = [
        ...[
          base,
          base.normalize("NFC"),
          base.normalize("NFD"),
          decompose(base),
          base.toUpperCase(),
        ],
        ...[base + junk, junk, base.replace(/^\./, ":2e").replaceAll("/", ":2f")],
      ].map((name) => text(diskNameBytes(name.replace(/[/\0]/g, ":")).subarray(0, 255)))
        .filter((name) => name !== "." && name !== "..");
      // Real files that are named like the stand-ins of the others.
      const before = folderOf(names, list);
      for (const form of ["long", "utf8"]) {
        list.push(names.fromWire(before.listed(random.pick([...before.ids.keys()]), form), form));
        before.ids.has(list.at(-1)) && list.pop();
      }
      const folder = folderOf(names, list);
      for (const [name, id] of folder.ids) {
        const where = JSON.stringify({ options, name });
        for (const form of ["long", "utf8"]) {
          const listed = folder.listed(name, form);
          assert.ok(listed.length <= (form === "long" ? 31 : 765), where);
          assert.equal(folder.find(listed, form), name, `${form} ${listed.toHex()} ${where}`);
        }
        assert.match(text(names.shortName(name, id)), /^[^.]{1,8}(\.[^.]{1,3})?$/, where);
      }
    }
  }
});

Deno.test("a name that a client stores comes back as it was sent", () => {
  const random = seeded(11);
  for (const options of SETTINGS) {
    const names = codec(options);
    let stored = 0;
    for (let round = 0; round < ROUNDS * 6; round++) {
      const wanted = randomText(random);
      const sent = [
        ["utf8", utf8(decompose(wanted))],
        ["long", names.mac.encodeLossy(wanted).subarray(0, 31)],
        ["long", random.bytes(1 + random.below(6))],
      ];
      for (const [form, bytes] of sent) {
        const where = JSON.stringify({ options, form, bytes: bytes.toHex() });
        let name;
        try {
          name = names.fromWire(bytes, form);
        } catch (error) {
          assert.equal(error.code, Result.ParamErr, where);
          const ordinary = form === "utf8" && bytes.length < 80 && !/^\.\.?$/.test(wanted);
          assert.ok(!ordinary || options["vol charset"], where);
          continue;
        }
        assert.ok(!/[/\0]|^\.{0,2}$/.test(name) && diskNameBytes(name).length <= 255, where);
        assert.equal(text(diskNameBytes(name)), name, where);
        assert.equal(names.toWire(name, form)?.toHex(), bytes.toHex(), where);
        stored++;
      }
    }
    assert.ok(stored > ROUNDS * 6, JSON.stringify(options));
  }
});

Deno.test("names are precomposed on disk, with a colon for a slash", () => {
  const names = codec();
  const stored = {
    "cafe\u0301": "caf\u00e9",
    "AC/DC 5/1/98": "AC:DC 5:1:98",
    "w/face": "w:face",
    ".profile": ".profile",
    "1/2e": "1:2e",
    "1/2f": "1:2f2f",
    "12:30 a/b": "12:3a30 a:2fb",
    [decompose("\uac01".repeat(85))]: "\uac01".repeat(85),
  };
  for (const [sent, name] of Object.entries(stored)) {
    assert.equal(names.fromWire(utf8(sent), "utf8"), name);
    assert.equal(text(names.toWire(name, "utf8")), sent);
    assert.equal(names.modernName(name), name);
  }
});

Deno.test("a name that cannot be stored is refused with the cause", () => {
  const refused = (bytes, cause, options, form = "utf8") =>
    assert.throws(() => codec(options).fromWire(bytes, form), cause);
  for (const name of ["", ".", "..", "a\0b"]) refused(utf8(name), /ParamErr: no file can have/);
  refused(latin1("e\xc3"), /not valid/);
  refused(latin1("\x85"), /not valid/, { "mac charset": "MAC_JAPANESE" }, "long");
  refused(utf8("x".repeat(256)), /too long/);
  refused(utf8("\u65e5"), /cannot hold/, { "vol charset": "ISO-8859-1" });
  assert.equal(codec({ "illegal seq": true }).fromWire(latin1("e\xc3"), "utf8"), "e_");
});

Deno.test("the escapes of Netatalk 2 are read, and can be dropped", () => {
  const names = codec();
  const folder = folderOf(names, [":2eDS_Store", "a:2fb", ":2e", ":2e."]);
  assert.equal(folder.find(utf8(".DS_Store"), "utf8"), ":2eDS_Store");
  assert.equal(folder.find(utf8("a/b"), "long"), "a:2fb");
  assert.deepEqual(
    [...folder.ids.keys()].map((name) => names.modernName(name)),
    [".DS_Store", "a:b", ":2e", ":2e."],
  );
});

Deno.test("a legacy vol charset holds what it can, and the rest as CAP escapes", () => {
  const hex = (options, sent) => diskNameBytes(codec(options).fromWire(utf8(sent), "utf8")).toHex();
  assert.equal(hex({ "vol charset": "ISO-8859-1" }, "e\u0301\uf8ff"), latin1("\xe9:f0").toHex());
  assert.equal(hex({ "vol charset": "ASCII" }, "e\u0301/x"), latin1(":8e:2fx").toHex());
  assert.equal(hex({ "vol charset": "EUC-JP" }, "\u304b\u3099"), "a4ac");
  assert.equal(hex({ "vol charset": "UTF8-MAC" }, "\u00e9"), "65cc81");
  assert.equal(codec({ "vol charset": "ASCII" }).toText("caf:8e"), "caf\u00e9");
  assert.equal(codec({ "vol charset": "ASCII" }).toText("5:1:98"), "5/1/98");
});

Deno.test("MacRoman 0xDB is written as the euro sign, and finds the currency sign", () => {
  const names = codec();
  assert.equal(names.fromWire(latin1("5\xdb"), "long"), "5\u20ac");
  assert.equal(folderOf(names, ["5\u00a4"]).find(latin1("5\xdb"), "long"), "5\u00a4");
  assert.equal(names.toWire("5\u00a4", "long").toHex(), "35db");
  assert.equal(text(names.toWire("5\u00a4", "utf8")), "5\u00a4");
});

Deno.test("casefold sets the case on each side", () => {
  const expected = {
    tolower: ["\u00e9a\u00df", "e\u0301a\u00df"],
    toupper: ["\u00c9A\u00df", "E\u0301A\u00df"],
    xlatelower: ["\u00c9A\u00df", "e\u0301a\u00df"],
    xlateupper: ["\u00e9a\u00df", "E\u0301A\u00df"],
  };
  for (const [casefold, [disk, wire]] of Object.entries(expected)) {
    const names = codec({ casefold });
    assert.equal(names.fromWire(utf8("E\u0301a\u00df"), "utf8"), disk);
    assert.equal(text(names.toWire(disk, "utf8")), wire);
  }
});

Deno.test("stand-ins have Netatalk's shape, and only the right one is accepted", () => {
  const names = codec();
  const cases = [
    ["a very long file name, more than 31 bytes.txt", "a very long file name, m#FA.txt"],
    ["a very long file name, more than 31 bytes", "a very long file name, more #FA"],
    ["a very long name and extension.longtext", "a very long name and ex#FA.long"],
    ["track #1 of a very long album name.mp3", "track #1 of a very long #FA.mp3"],
    ["song-\u05e4\u05ea.mp3", "song-#FA.mp3"],
    ["\u05e4\u05ea song.mp3", "???#FA.mp3"],
  ];
  for (const [name, standIn] of cases) {
    const folder = folderOf(names, [name]);
    assert.equal(text(folder.listed(name, "long")), standIn);
    assert.equal(folder.find(utf8(standIn), "utf8"), name);
    assert.equal(folder.find(names.shortName(name, 0xfa), "long"), name);
    for (const wrong of [standIn.replace("#FA", "#0FA"), `x${standIn.slice(1)}`, `${standIn}x`]) {
      assert.equal(folder.find(utf8(wrong), "utf8"), null, wrong);
    }
  }
  assert.equal(folderOf(names, ["plain"]).find(utf8("plain#FA"), "utf8"), null);
  assert.equal(names.mangledId(utf8("Trash #2"), "long"), 0);
  assert.equal(text(names.shortName("long name.text", 0x3fffffff)), "L~HRA0HR.TEX");
  assert.equal(names.mangledId(names.shortName("long name", 0xffffffff), "long"), 0xffffffff);
  assert.equal(text(names.shortName("read.me", 0xfa)), "read.me");
  const twins = folderOf(names, ["e\u0301.txt", "\u00e9.txt", "bad\udcff.txt"]);
  assert.deepEqual(
    [...twins.ids.keys()].map((name) => text(twins.listed(name, "utf8"))),
    ["e\u0301#FA.txt", "e\u0301.txt", "bad#FC.txt"],
  );
});
