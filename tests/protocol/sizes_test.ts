// Large disks and large folders, as the protocol's small fields show them.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { begin } from "../../src/client/mod.ts";
import { CommandCode, DirBit, FileBit, Result, VolumeBit } from "../../src/wire/mod.ts";
import { run } from "../support/run.ts";
import { has, suite } from "./suite.ts";

const TERABYTES_8 = 8_000_000_000_000;
const DISKS = {
  Huge: [TERABYTES_8, {}],
  Legacy: [TERABYTES_8, { "legacy volume size": true }],
  Prodos: [TERABYTES_8, { prodos: true }],
  Exact: [966_434_816, {}],
};

const test = suite({
  volumes: Object.fromEntries(Object.entries(DISKS).map(([name, [, options]]) => [name, options])),
  // A tmpfs claims any size, and takes memory only for what it holds.
  async prepare(server) {
    for (const [name, [size]] of Object.entries(DISKS)) {
      await run("mount", ["-t", "tmpfs", "-o", `size=${size},mode=777`, "none", server.path(name)]);
    }
  },
}, ["root"]);

test("32-bit sizes saturate on a disk of 8 TB", async ({ mount }) => {
  for (
    const [name, most] of [["Huge", 0xffffffff], ["Legacy", 0x7fffffff], ["Prodos", 0x1fffe00]]
  ) {
    const sizes = await (await mount(name, "alice", 22)).getVolumeParms();
    has(sizes, { bytesFree: most, bytesTotal: most, extBytesTotal: TERABYTES_8 });
  }
});

test("966,434,816 free bytes are 00 00 00 00 39 9A A0 00", async ({ client, mount }) => {
  const { id } = await mount("Exact");
  const request = begin(CommandCode.FPGetVolParms).u16(id).u16(VolumeBit.ExtBytesFree);
  strictEqual((await client.request(request.view())).data.toHex(), "0200" + "00000000399aa000");
});

test.afpd("120,000 entries are paged while their folder changes", async ({ volume, path }) => {
  const COUNT = 120_000;
  Deno.mkdirSync(path("big"));
  for (let at = 0; at < COUNT; at++) Deno.writeFileSync(path("big", `${at}`), new Uint8Array());
  has(await volume.getParms("big", { dirBitmap: DirBit.OffspringCount }), {
    offspringCount: 65535,
  });

  const fileBitmap = FileBit.NodeId | FileBit.Utf8Name;
  const [seen, ids, touched] = [new Map(), new Set(), new Set()];
  for (let start = 1, page = 0; page < 1000; page++) {
    const items = await volume.enumerate("big", { fileBitmap, start, count: 2000 })
      .catch((error) => error.code === Result.ObjectNotFound ? [] : Promise.reject(error));
    if (items.length === 0) break;
    start += items.length;
    for (const { name, id } of items) {
      seen.set(name, (seen.get(name) ?? 0) + 1);
      ids.add(id);
    }
    // One that was listed goes, one that may still be ahead goes, and one comes.
    for (const name of [items[0].name, `${page * 1999 % COUNT}`]) {
      if (!touched.has(name)) Deno.removeSync(path("big", name));
      touched.add(name);
    }
    Deno.writeFileSync(path("big", `new ${page}`), new Uint8Array());
  }
  const untouched = Array.from({ length: COUNT }, (_, at) => `${at}`).filter((n) =>
    !touched.has(n)
  );
  ok(touched.size > 100);
  deepStrictEqual(untouched.filter((name) => seen.get(name) !== 1), []);
  strictEqual(ids.size, seen.size);
});
