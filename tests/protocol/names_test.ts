// Names between the wire and the disk: normal forms, slashes, code pages, shortening and case.
import { deepStrictEqual, match, ok, strictEqual } from "node:assert";
import { at, PathType } from "../../src/client/mod.ts";
import { FileBit } from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";
import { bytes, hostFile, names, onDisk, refused, RESOURCE, suite, text } from "./suite.ts";

const test = suite({
  volumes: {
    Share: {},
    Latin: { "vol charset": "ISO-8859-1" },
    Cyrillic: { "mac charset": "MAC_CYRILLIC" },
    tolower: { casefold: "tolower" },
    toupper: { casefold: "toupper" },
    xlatelower: { casefold: "xlatelower" },
    xlateupper: { casefold: "xlateupper" },
  },
});

const stored = (folder) => onDisk(folder).filter((name) => name !== ".AppleDouble");
const shell = (folder, script) => run("sh", ["-c", script], { cwd: folder });

test("a name is decomposed on the wire and precomposed on disk", async ({ volume, path }) => {
  // The last three stay as they are in Apple's form, though Unicode would decompose them.
  const forms = [["e\u0301", "é"], ["\u1112\u1161\u11ab", "한"], ["か\u3099", "が"], ["😀", "😀"]];
  forms.push(...["\u2126", "\u2260", "\uf900"].map((same) => [same, same]));
  for (const [wire] of forms) await volume.createFile([bytes(wire)]);
  deepStrictEqual(stored(path()), forms.map(([, disk]) => disk).sort());
  const listed = (await volume.list()).map((item) => item.utf8Name);
  deepStrictEqual(listed.sort(), forms.map(([wire]) => wire).sort());
});

test("a name that is asked for in composed form comes back so", async ({ volume }) => {
  await volume.createFile([bytes("Café")]);
  for (const name of ["Café", "Cafe\u0301"]) {
    strictEqual((await volume.getParms([bytes(name)])).utf8Name, name);
  }
});

test("a client's slash is a colon on disk, and a leading dot stays", async (t) => {
  await t.volume.createFile(["AC/DC"]);
  await t.volume.createFile(".profile");
  deepStrictEqual(stored(t.path()), [".profile", "AC:DC"]);
  for (const volume of [t.volume, await t.mount("Share", "alice", 22)]) {
    deepStrictEqual(names(await volume.list()), [".profile", "AC/DC"]);
  }
});

test("AFP 2 and AFP 3 clients see one name, each in its own code", async (t) => {
  const classic = await t.mount("Share", "alice", 22);
  await classic.writeFile([Uint8Array.of(0x43, 0x61, 0x66, 0x8e, 0x20, 0xc4, 0xaa)], "x");
  await classic.createFile("Icon\r");
  deepStrictEqual(stored(t.path()), ["Café ƒ™", "Icon\r"]);
  deepStrictEqual(names(await t.volume.list()), ["Café ƒ™", "Icon\r"]);
  await (await t.mount("Cyrillic", "alice", 22)).createFile([Uint8Array.of(0x8c, 0xe8, 0xf0)]);
  deepStrictEqual(stored(t.server.path("Cyrillic")), ["Мир"]);
});

test.afpd("every MacRoman character that a name may hold comes back", async ({ mount }) => {
  const volume = await mount("Share", "alice", 22);
  const decoder = new TextDecoder("macintosh");
  const codes = Array.from({ length: 255 }, (_, at) => at + 1).filter((code) => code !== 0x3a);
  const sent = codes.map((code) => Uint8Array.of(0x78, code));
  await Promise.all(sent.map((name) => volume.createFile([name])));
  const expected = sent.map((name) => decoder.decode(name));
  deepStrictEqual((await volume.list()).map((item) => item.longName).sort(), expected.sort());
});

test.afpd("a euro that Netatalk stored as U+00A4 is still reached", async ({ mount, path }) => {
  hostFile(path("5 \u00a4"), "old");
  const volume = await mount("Share", "alice", 22);
  strictEqual(text(await volume.readFile([Uint8Array.of(0x35, 0x20, 0xdb)])), "old");
  await volume.createFile([Uint8Array.of(0x36, 0x20, 0xdb)]);
  ok(stored(path()).includes("6 €"));
});

test("a name that an old client cannot have is shortened around its ID", async (t) => {
  const classic = await t.mount("Share", "alice", 22);
  const cases = [
    [
      "A name that is longer than thirty-one bytes.txt",
      "A name that is longer than thirty",
      ".txt",
    ],
    ["abc日本語.jpeg", "abc", ".jpeg"],
    ["日本語", "???", ""],
  ];
  for (const [name, start, extension] of cases) {
    await t.volume.writeFile(name, name);
    const { id, longName } = await t.volume.getParms(name);
    const end = `#${id.toString(16).toUpperCase()}${extension}`;
    strictEqual(longName, start.slice(0, 31 - end.length) + end);
    ok(names(await classic.list()).includes(longName));
    strictEqual(text(await classic.readFile(longName)), name);
    await classic.delete(longName);
  }
  deepStrictEqual(stored(t.path()), []);
});

test.afpd("a short name has the form 8.3, and leads to its item", async ({ volume }) => {
  await volume.writeFile("A long name.text", "data");
  const { shortName } = await volume.getParms("A long name.text", {
    fileBitmap: FileBit.ShortName,
  });
  match(shortName, /^[^. ]{1,8}(\.[^. ]{1,3})?$/);
  strictEqual(text(await volume.readFile(at(2, shortName, PathType.Short))), "data");
});

/** Each file holds its own text, so reading them all shows that each name leads to its own file. */
async function reachesAll({ mount }, count) {
  for (const version of [22, 34]) {
    const volume = await mount("Share", "alice", version);
    const items = await volume.list();
    const read = ({ utf8Name, longName }) =>
      volume.readFile([utf8Name ? bytes(utf8Name) : longName]);
    const contents = await Promise.all(items.map(read));
    deepStrictEqual([items.length, new Set(contents.map(text)).size], [count, count]);
  }
}

test.afpd("any name on disk can be reached", async (t) => {
  const odd = [
    "é",
    "e\u0301",
    "é".repeat(127),
    "x#11",
    "a:b",
    "a:2fb",
    ":2ehidden",
    " ",
    "a\nb",
    "._",
  ];
  for (const name of odd) hostFile(t.path(name), `is ${name}`);
  await reachesAll(t, odd.length);
});

test.afpdSystem("a name that is not UTF-8 can be reached", async (t) => {
  await shell(t.path(), `for n in 351 350 377; do echo $n > "$(printf "caf\\\\$n")"; done`);
  await reachesAll(t, 3);
  for (const { utf8Name } of await t.volume.list()) await t.volume.delete([bytes(utf8Name)]);
  deepStrictEqual(stored(t.path()), []);
});

test.afpd("a name that a client stores comes back as it was sent", async ({ volume }) => {
  const random = seeded(1);
  const pieces = [
    ..."aZ .#/\\%?*\r😀日\u2126",
    "e\u0301",
    "#1A",
    ":2f".slice(1),
    "\u1112\u1161",
    "._",
  ];
  const sent = new Set();
  while (sent.size < 300) {
    const name = Array.from({ length: 1 + random.below(8) }, () => random.pick(pieces)).join("");
    if (name !== "." && name !== "..") sent.add(name);
  }
  for (const name of sent) await volume.createFile([bytes(name)]);
  deepStrictEqual((await volume.list()).map((item) => item.utf8Name).sort(), [...sent].sort());
});

test.afpd("a name of 255 bytes takes a resource fork and attributes too", async ({ volume }) => {
  const name = "n".repeat(255);
  await volume.writeFile(name, "fork", RESOURCE);
  await volume.setXattr(name, "large", new Uint8Array(70_000));
  await volume.rename(name, "m".repeat(255));
  strictEqual(text(await volume.readFile("m".repeat(255), RESOURCE)), "fork");
  strictEqual((await volume.getXattr("m".repeat(255), "large")).length, 70_000);
  await refused(volume.createFile("n".repeat(256)), "ParamErr");
  deepStrictEqual(names(await volume.list()), ["m".repeat(255)]);
});

test.afpd("CAP escapes from Netatalk 2 are read", async ({ volume, path }) => {
  hostFile(path(":2eDS_Store"), "dot");
  hostFile(path("AC:2fDC"), "slash");
  deepStrictEqual(names(await volume.list()), [".DS_Store", "AC/DC"]);
  strictEqual(text(await volume.readFile(["AC/DC"])), "slash");
  await refused(volume.createFile(".DS_Store"), "ObjectExists");
});

test.system("`vol charset` sets the code of names on disk", async ({ mount, server }) => {
  const volume = await mount("Latin");
  await volume.createFile("café");
  strictEqual((await shell(server.path("Latin"), "LC_ALL=C ls -b")).stdout, "caf\\351\n");
  deepStrictEqual(names(await volume.list()), ["café"]);
  await volume.delete("café");
});

test("`casefold` changes the case on disk, and as clients see it", async ({ mount, server }) => {
  const cases = {
    tolower: ["MiXé", "mixé", "mixé"],
    toupper: ["MiXé", "MIXÉ", "MIXÉ"],
    xlatelower: ["mixé", "MIXÉ", "mixé"],
    xlateupper: ["MIXÉ", "mixé", "MIXÉ"],
  };
  for (const [name, [sent, disk, seen]] of Object.entries(cases)) {
    const volume = await mount(name);
    await volume.writeFile(sent, "data");
    deepStrictEqual([stored(server.path(name)), names(await volume.list())], [[disk], [seen]]);
    strictEqual(text(await volume.readFile(seen)), "data");
  }
});
