// FPEnumerate in its three forms, and FPCatSearch in its two.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { at, finderInfo } from "../../src/client/mod.ts";
import { Attribute, FileBit } from "../../src/wire/mod.ts";
import { has, hostFile, hostFolder, names, refused, RESOURCE, suite } from "./suite.ts";

const test = suite({ volumes: { Share: {}, Indexed: { "search db": true } } });
const FORMS = [["FPEnumerate", 22], ["FPEnumerateExt", 30], ["FPEnumerateExt2", 34]];
const TEXT = finderInfo("TEXT", "ttxt");

const numbered = (count) => Array.from({ length: count }, (_, at) => `file ${at}`).sort();

test("an entry says what FPGetFileDirParms says", async ({ volume, mount }) => {
  await volume.writeFile("odd", "data");
  await volume.writeFile("odd", "fork!", RESOURCE);
  await volume.setParms("odd", { finderInfo: TEXT, createDate: 5, backupDate: 6 });
  await volume.writeFile("Käse", "");
  await volume.createDir("folder");
  await volume.createFile("folder/inside");
  for (const [command, version] of FORMS) {
    const mounted = await mount("Share", "alice", version);
    const items = await mounted.list("", { command });
    deepStrictEqual(names(items), ["Käse", "folder", "odd"]);
    for (const item of items) deepStrictEqual(item, await mounted.getParms(item.name));
  }
});

test("pages of any size give each entry once", async ({ mount, path }) => {
  for (const name of numbered(150)) hostFile(path(name));
  for (const [command, version] of FORMS) {
    const volume = await mount("Share", "alice", version);
    for (const page of [{ count: 1 }, { count: 64 }, { maxReplySize: 700 }]) {
      deepStrictEqual(names(await volume.list("", { command, ...page })), numbered(150));
    }
    strictEqual((await volume.enumerate("", { command, count: 7, start: 1 })).length, 7);
    await refused(volume.enumerate("", { command, start: 151 }), "ObjectNotFound");
  }
});

test("an empty bitmap leaves out files, or folders", async ({ volume }) => {
  for (const name of ["a", "c", "e"]) await volume.createFile(name);
  for (const name of ["b", "d"]) await volume.createDir(name);
  deepStrictEqual(names(await volume.list("", { dirBitmap: 0 })), ["a", "c", "e"]);
  deepStrictEqual(names(await volume.list("", { fileBitmap: 0 })), ["b", "d"]);
  await refused(volume.enumerate("", { fileBitmap: 0, dirBitmap: 0 }), "BitmapErr");
});

test("a listing that cannot be made says why", async ({ volume }) => {
  await volume.createFile("file");
  const empty = await volume.createDir("empty");
  await refused(volume.enumerate(at(empty)), "ObjectNotFound");
  await refused(volume.enumerate("missing"), "DirNotFound");
  await refused(volume.enumerate(at(999999)), "DirNotFound");
  await refused(volume.enumerate("file"), "ObjectTypeErr");
  await refused(volume.enumerate("", { start: 0 }), "ParamErr");
  await refused(volume.enumerate("", { maxReplySize: 20 }), "ParamErr");
});

test.afpd("a new listing shows what has changed since the last", async ({ volume, path }) => {
  for (let count = 1; count <= 20; count++) {
    hostFile(path(`file ${count - 1}`));
    deepStrictEqual(names(await volume.list()), numbered(count));
  }
  Deno.removeSync(path("file 19"));
  hostFile(path("file 0"), "grown");
  const items = await volume.list();
  deepStrictEqual(names(items), numbered(19));
  has(items.find(({ name }) => name === "file 0"), { dataLength: 5 });
});

test.afpd("a client that deletes each page and starts again empties the folder", async (t) => {
  for (const name of numbered(100)) hostFile(t.path(name));
  for (let page = 0; page < 10; page++) {
    const items = await t.volume.enumerate("", { count: 10 });
    for (const { name } of items) await t.volume.delete(name);
  }
  await refused(t.volume.enumerate(), "ObjectNotFound");
});

test.afpd("a name of 255 bytes fits FPEnumerate's short entries", async ({ volume }) => {
  const name = "n".repeat(255);
  await volume.createFile(name);
  const [item] = await volume.list("", { command: "FPEnumerate" });
  strictEqual((await volume.getParms(item.name)).name, name);
});

async function search(volume, options) {
  const found = [];
  for (let position, turn = 0; turn < 1000; turn++) {
    const page = await volume.catSearch({ ...options, position });
    found.push(...page.items);
    if (page.done) return names(found);
    position = page.position;
  }
  throw new Error("the search does not end");
}

async function library(volume) {
  await volume.createDir("Reports");
  await volume.createDir("Reports/2020");
  await volume.writeFile("Reports/2020/Annual Report", "12345");
  await volume.writeFile("Reports/Café", "1");
  await volume.writeFile("report", "123");
  await volume.setParms("report", {
    finderInfo: TEXT,
    createDate: 100,
    modDate: 200,
    backupDate: 9,
  });
}

test.afpd("a search finds whole names and parts of names, in any case", async ({ mount }) => {
  for (const name of ["Share", "Indexed"]) {
    await library(await mount(name));
    for (const [version, key] of [[22, "longName"], [34, "longName"], [34, "utf8Name"]]) {
      const volume = await mount(name, "alice", version);
      const find = (text, more) => search(volume, { low: { [key]: text }, ...more });
      deepStrictEqual(await find("REPORT"), ["report"]);
      deepStrictEqual(await find("CAFÉ"), ["Café"]);
      deepStrictEqual(await find("nothing"), []);
      const all = ["Annual Report", "Reports", "report"];
      deepStrictEqual(await find("port", { partialName: true }), all);
      deepStrictEqual(await find("port", { partialName: true, count: 1 }), all);
      deepStrictEqual(await find("port", { partialName: true, fileBitmap: 0 }), ["Reports"]);
    }
  }
});

test.afpd("a search finds by dates, sizes, parent, attributes and Finder info", async (t) => {
  const { volume } = t;
  await library(volume);
  await volume.writeFile("Reports/Café", "fork", RESOURCE);
  await volume.setParms("Reports/2020", { attributes: Attribute.Set | Attribute.Invisible });
  const typeMask = new Uint8Array(32).fill(0xff, 0, 4);
  const [files, folders] = [{ dirBitmap: 0 }, { fileBitmap: 0 }];
  const cases = [
    [{ createDate: 99 }, { createDate: 101 }, ["report"]],
    [{ modDate: 200 }, {}, ["report"]],
    [{ backupDate: 0 }, { backupDate: 10 }, ["report"]],
    [{ finderInfo: finderInfo("TEXT", "else") }, { finderInfo: typeMask }, ["report"]],
    [{ attributes: Attribute.Invisible }, {}, ["2020"]],
    [{ parentId: await volume.openDir("Reports") }, {}, ["2020", "Café"]],
    [{ dataLength: 2 }, { dataLength: 5 }, ["Annual Report", "report"], files],
    [{ resourceLength: 1 }, { resourceLength: 99 }, ["Café"], files],
    [{ offspringCount: 2 }, {}, ["Reports"], folders],
    [{ longName: "report", dataLength: 4 }, { dataLength: 9 }, [], files],
  ];
  for (const [low, high, expected, only] of cases) {
    for (const mounted of [volume, await t.mount("Share", "alice", 22)]) {
      deepStrictEqual(await search(mounted, { low, high, ...only }), expected, Deno.inspect(low));
    }
  }
});

test("a long search goes on from its position", async ({ volume, path }) => {
  hostFolder(path("folder"));
  for (const name of numbered(300)) hostFile(path("folder", name));
  const options = { low: { longName: "file" }, partialName: true, count: 25 };
  const bitmaps = { fileBitmap: FileBit.LongName | FileBit.ParentId, dirBitmap: 0 };
  deepStrictEqual(await search(volume, { ...options, ...bitmaps }), numbered(300));
  const stale = new Uint8Array(16).fill(7);
  await refused(volume.catSearch({ ...options, position: stale }), "CatalogChanged");
});

test.afpdSystem("a search shows nothing from a folder that the user may not list", async (t) => {
  for (const name of ["Share", "Indexed"]) {
    const alice = await t.mount(name);
    await alice.createDir("private");
    await alice.createDir("private/open");
    await alice.createFile("private/open/secret plan");
    await alice.createFile("private/secret");
    Deno.chmodSync(t.server.path(name, "private"), 0o700);
    const options = { low: { utf8Name: "secret" }, partialName: true };
    ok((await search(alice, options)).length === 2);
    deepStrictEqual(await search(await t.mount(name, "bob"), options), []);
  }
});
