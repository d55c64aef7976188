// FPSpotlightRPC through a real server, in the order in which Finder calls it.
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { IdList, marshal, unmarshal } from "../../src/spotlight/mod.ts";
import { hostFile, refused, suite, text } from "../protocol/suite.ts";

const FAILED = -1n, MORE = 35n;
const LIMIT = 300;

const test = suite({
  global: { "sparql results limit": LIMIT },
  volumes: {
    Share: { "veto files": "vetoed/" },
    Off: { spotlight: false },
    Archive: { "read only": true },
  },
});

let contexts = 0n;

async function call(volume, method, context, ...args) {
  const reply = await volume.spotlight(3, marshal([[[method, 1n, context], ...args]]));
  return unmarshal(reply.subarray(4))[0];
}

async function open(volume, query, { attributes = ["kMDItemFSName"], ...more } = {}) {
  const context = ++contexts;
  const all = { kMDQueryString: query, kMDAttributeArray: attributes, ...more };
  const method = "openQueryWithParams:forContext:";
  const [status] = await call(volume, method, context, new Map(Object.entries(all)));
  return { context, status };
}

/** Each result as its ID and then its attributes. */
async function search(volume, query, options) {
  const { context, status: opened } = await open(volume, query, options);
  assert.equal(opened, 0n);
  const results = [];
  for (let status = MORE, pages = 0; status === MORE; pages++) {
    assert.ok(pages < 1000);
    let list, details;
    [status, list, details] = await call(volume, "fetchQueryResultsForContext:", context);
    assert.ok(list.ids.length <= 20);
    results.push(...list.ids.map((id, index) => [id, ...details.values[0][index + 1]]));
  }
  assert.deepEqual(await call(volume, "closeQueryForContext:", context), [0n]);
  return results;
}

const found = async (...args) => (await search(...args)).map(([, name]) => name).sort();
const ids = (...list) => new IdList(0xfec, 0, list);
const fetchAttributes = (volume, id, names) =>
  call(volume, "fetchAttributes:forOIDArray:context:", 0n, names, ids(id));

function plant(path, ...files) {
  for (const file of files) {
    Deno.mkdirSync(dirname(path(file)), { recursive: true, mode: 0o755 });
    hostFile(path(file), file);
  }
}

test("a volume describes itself as a store, unless Spotlight is off", async (context) => {
  const { volume, server, mount } = context;
  const folder = server.folders.Share;
  assert.equal(text((await volume.spotlight(1)).subarray(8)), `${folder}\0`);
  assert.equal((await volume.spotlight(2)).toHex(), "0100006b");
  const properties = await call(volume, "fetchPropertiesForContext:", 0n);
  assert.deepEqual(properties.get("kMDSStorePathScopes"), [folder]);
  const again = await call(await mount("Share", "bob"), "fetchPropertiesForContext:", 0n);
  assert.deepEqual(again.get("kMDSStoreUUID"), properties.get("kMDSStoreUUID"));
  await refused((await mount("Off")).spotlight(1), "CallNotSupported");
});

test("files that no client has listed are found, under IDs that lead to them", async (context) => {
  const { volume, path } = context;
  plant(path, "a/b/Résumé 1:2.txt", "a/other.txt");
  const attributes = ["kMDItemDisplayName", "kMDItemPath", "kMDItemFSSize", "kMDItemUnknown"];
  const results = await search(volume, '*=="resume*"cdw||kMDItemTextContent=="resume*"cdw', {
    attributes,
  });
  const place = path("a/b/Résumé 1:2.txt");
  const [[id]] = results;
  const name = "Résumé 1/2.txt".normalize("NFD");
  assert.deepEqual(results, [[id, name, place.normalize("NFD"), 20n, null]]);
  assert.equal((await volume.resolveId(id)).name.normalize("NFD"), name);
});

test("each item comes once, and the catalog's stale entries never", async ({ volume, path }) => {
  const files = Array.from({ length: 130 }, (_, index) => `page ${index}`);
  plant(path, "page gone", "page renamed", ...files.slice(0, 70));
  await volume.list();
  plant(path, ...files.slice(70));
  Deno.removeSync(path("page gone"));
  Deno.renameSync(path("page renamed"), path("other"));
  assert.deepEqual(await found(volume, '* == "page*"'), files.sort());
});

test("a search ends at sparql results limit", async ({ volume, path }) => {
  plant(path, ...Array.from({ length: LIMIT + 50 }, (_, index) => `f${index}`));
  assert.equal(new Set(await found(volume, '* == "f*"')).size, LIMIT);
});

test("a search keeps to its scope, or to the items named", async ({ volume, path }) => {
  plant(path, "é/x1", "é/in/x2", "é2/x3", "x4");
  const all = await search(volume, '* == "x*"');
  const within = (...kMDScopeArray) => found(volume, '* == "x*"', { kMDScopeArray });
  assert.deepEqual(await within(path("é").normalize("NFD")), ["x1", "x2"]);
  assert.deepEqual(await within(path("é/in"), path("é2")), ["x2", "x3"]);
  assert.deepEqual(await within(path("absent")), []);
  assert.deepEqual(await within(`${path("é")}/../..`), []);
  assert.deepEqual(await within("kMDQueryScopeComputer"), ["x1", "x2", "x3", "x4"]);
  const kMDQueryItemArray = [ids(all[1][0], 0x7fffffff)];
  assert.deepEqual(await search(volume, '* == "x*"', { kMDQueryItemArray }), [all[1]]);
});

test("vetoed names, sidecars and what links lead to stay hidden", async (context) => {
  const { volume, path, server } = context;
  plant(path, "vetoed/note 1", ".AppleDouble/note 2");
  hostFile(server.path("Off", "note 3"));
  Deno.symlinkSync(server.folders.Off, path("link"));
  await volume.writeFile("note 4", new Uint8Array(9), { resource: true });
  assert.deepEqual(await found(volume, '* == "*note*" || * == "veto*"'), ["note 4"]);
});

test.system("a user finds only what they could browse to", async (context) => {
  const { volume, path, server, mount } = context;
  const modes = { closed: 0o700, dropbox: 0o733, "names only": 0o744, open: 0o755 };
  for (const [folder, mode] of Object.entries(modes)) {
    plant(path, `${folder}/plan ${folder}`, `${folder}/inner/plan below ${folder}`);
    Deno.chownSync(path(folder), server.users.alice.uid, 0);
    Deno.chmodSync(path(folder), mode);
  }
  const all = await search(volume, '* == "plan*"');
  assert.equal(all.length, 8);
  const bobs = await mount("Share", "bob");
  const visible = ["plan below open", "plan open"];
  assert.deepEqual(await found(bobs, '* == "plan*"'), visible);
  const kMDQueryItemArray = [ids(...all.map(([id]) => id))];
  assert.deepEqual(await found(bobs, "true", { kMDQueryItemArray }), visible);
  for (const [id, name] of all) {
    const [status] = await fetchAttributes(bobs, id, ["kMDItemPath"]);
    assert.equal(status, visible.includes(name) ? 0n : FAILED, name);
  }
});

test("attributes are listed, read and stored by ID", async ({ volume, path, server, mount }) => {
  const date = new Date("2011-11-11T11:11:11Z");
  const values = new Map([["kMDItemFSContentChangeDate", date]]);
  const store = (on, id) => call(on, "storeAttributes:forOIDArray:context:", 0n, values, ids(id));
  await volume.writeFile("report", new Uint8Array(3));
  const [[id]] = await search(volume, '* == "report"');
  assert.deepEqual(await store(volume, id), [0n]);
  assert.deepEqual(Deno.statSync(path("report")).mtime, date);

  const [, , listed] = await call(volume, "fetchAttributeNamesForOIDArray:context:", 0n, ids(id));
  const [names] = listed.values;
  const [status, list, details] = await fetchAttributes(volume, id, names);
  assert.deepEqual([status, list.ids], [0n, [id]]);
  const read = new Map(names.map((name, index) => [name, details.values[0][1][index]]));
  assert.ok(![...read.values()].includes(null));
  assert.equal(read.get("kMDItemFSSize"), 3n);
  assert.deepEqual(read.get("kMDItemFSContentChangeDate"), date);

  hostFile(server.path("Archive", "report"));
  const archive = await mount("Archive");
  assert.deepEqual(await store(archive, (await search(archive, '* == "report"'))[0][0]), [FAILED]);
});

test("faulty calls fail alone, and abandoned searches are dropped", async ({ volume, path }) => {
  plant(path, "still here");
  await refused(volume.spotlight(3, new Uint8Array(40)), "MiscErr");
  await refused(call(volume, "noSuchMethod:", 0n), "MiscErr");
  await refused(volume.spotlight(9), "ParamErr");
  assert.equal((await open(volume, "* == (")).status, FAILED);
  const { context: first } = await open(volume, "true");
  for (let count = 0; count < 16; count++) await open(volume, "true");
  assert.deepEqual(await call(volume, "fetchQueryResultsForContext:", first), [FAILED]);
  assert.deepEqual(await found(volume, "true"), ["still here"]);
});
