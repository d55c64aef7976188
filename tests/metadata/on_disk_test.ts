// Metadata as other programs leave it on disk, and as they find it there.
import assert from "node:assert/strict";
import { finderInfo } from "../../src/client/mod.ts";
import { getXattr, METADATA_XATTR, setXattr } from "../protocol/host_calls.ts";
import {
  bytes,
  hostFile,
  hostFolder,
  names,
  onDisk,
  RESOURCE,
  suite,
  text,
} from "../protocol/suite.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";
import { entriesOf, macosFile, netatalkFork, netatalkV2, netatalkXattr } from "./layouts.ts";

const test = suite({
  volumes: { Share: {}, Ad: { ea: "ad" }, Kept: { "convert appledouble": false }, Bare: {} },
  prepare: ({ folders }) => run("mount", ["-t", "ramfs", "-o", "mode=777", "ramfs", folders.Bare]),
}, ["root"]);

const MAC = {
  info: finderInfo("TEXT", "ttxt"),
  created: 1234,
  comment: "a note",
  fork: bytes("the fork"),
};

async function seen(volume, name) {
  const { finderInfo: info, createDate: created } = await volume.getParms(name);
  const comment = await (await volume.openDesktop()).getComment(name);
  return { info, created, comment, fork: await volume.readFile(name, RESOURCE) };
}

async function store(volume, name) {
  await volume.createFile(name);
  await volume.setParms(name, { finderInfo: MAC.info, createDate: MAC.created });
  await volume.writeFile(name, MAC.fork, RESOURCE);
  await (await volume.openDesktop()).addComment(name, MAC.comment);
}

function assertHolds(whole, offsets) {
  const entries = entriesOf(whole);
  assert.deepEqual([4, 8, 9].map((id) => entries.get(id).offset), offsets);
  assert.deepEqual([text(entries.get(4).content), entries.get(9).content], [MAC.comment, MAC.info]);
  assert.equal(entries.get(8).content.subarray(0, 4).toHex(), "000004d2");
  return entries;
}

test.system("Netatalk's attribute and ._ file are read", async ({ volume, path }) => {
  hostFile(path("file"));
  setXattr(path("file"), METADATA_XATTR, netatalkXattr(MAC));
  hostFile(path("._file"), netatalkFork(MAC));
  assert.deepEqual(await seen(volume, "file"), MAC);
  assert.deepEqual(names(await volume.list()), ["file"]);
});

test.system("they are written as Netatalk reads them", async ({ volume, path }) => {
  await store(volume, "file");
  const xattr = getXattr(path("file"), METADATA_XATTR);
  assert.equal(xattr.length, 402);
  const ids = [...assertHolds(xattr, [154, 354, 122]).keys()];
  assert.deepEqual(ids, [4, 8, 9, 14, 0x80444556, 0x80494e4f, 0x8053594e, 0x8053567e]);
  assert.deepEqual(entriesOf(Deno.readFileSync(path("._file"))).get(2), {
    offset: 82,
    content: MAC.fork,
  });
});

test("ea = ad writes .AppleDouble v2", async ({ mount, server }) => {
  await store(await mount("Ad"), "file");
  const entries = assertHolds(Deno.readFileSync(server.path("Ad", ".AppleDouble/file")), [
    437,
    637,
    653,
  ]);
  assert.deepEqual(entries.get(2), { offset: 741, content: MAC.fork });
  assert.equal(getXattr(server.path("Ad", "file"), METADATA_XATTR), null);
});

test.afpd(".AppleDouble is read on any volume, and converted where that is asked for", async (t) => {
  for (const name of ["Share", "Ad", "Kept"]) {
    hostFile(t.server.path(name, "file"));
    hostFolder(t.server.path(name, ".AppleDouble"));
    hostFile(t.server.path(name, ".AppleDouble/file"), netatalkV2(MAC));
    assert.deepEqual(await seen(await t.mount(name), "file"), MAC);
    const converted = name === "Share" && t.mode === "system";
    assert.deepEqual(onDisk(t.server.folders[name]), [
      converted ? "._file" : ".AppleDouble",
      "file",
    ]);
  }
});

test.afpd("macOS's ._ file is read, and keeps its attributes through changes", async ({ volume, path }) => {
  const xattrs = { "com.apple.quarantine": "0081;", "com.apple.metadata:_kMDItemUserTags": "Red" };
  hostFile(path("file"));
  hostFile(path("._file"), macosFile(MAC, xattrs));
  const all = async (name) =>
    Object.fromEntries(
      await Promise.all((await volume.listXattrs(name)).names.map(async (key) => [
        key,
        text((await volume.getXattr(name, key)).data),
      ])),
    );
  assert.deepEqual([names(await volume.list()), await all("file")], [["file"], xattrs]);
  assert.deepEqual((await volume.getParms("file")).finderInfo, MAC.info);
  assert.deepEqual(await volume.readFile("file", RESOURCE), MAC.fork);

  for (const fork of [new Uint8Array(70_000).fill(1), new Uint8Array()]) {
    await volume.writeFile("file", fork, RESOURCE);
    assert.deepEqual([await volume.readFile("file", RESOURCE), await all("file")], [fork, xattrs]);
  }
  await volume.setParms("file", { finderInfo: finderInfo("NEWT", "ttxt") });
  await volume.rename("file", "moved");
  await volume.copyFile("moved", "", "copy");
  assert.deepEqual([await all("moved"), await all("copy")], [xattrs, xattrs]);
  await volume.removeXattr("moved", "com.apple.quarantine");
  assert.deepEqual(Object.values(await all("moved")), ["Red"]);
});

test.afpd("damage hides no file, fails no request, and is never destroyed", async (t) => {
  const random = seeded(8);
  const damaged = (sound) => [
    random.bytes(300),
    sound.subarray(0, 30),
    sound.map((byte, at) => at === 24 ? 0xff : byte),
  ];
  const places = [["Share", (name) => `._${name}`, netatalkFork], [
    "Ad",
    (name) => `.AppleDouble/${name}`,
    netatalkV2,
  ]];
  hostFolder(t.server.path("Ad", ".AppleDouble"));
  for (const [share, sidecar, layout] of places) {
    const volume = await t.mount(share), path = (name) => t.server.path(share, name);
    for (const [at, junk] of damaged(layout(MAC)).entries()) {
      const name = `file ${at}`, onItem = share === "Share" && t.mode === "system";
      hostFile(path(name), "data");
      hostFile(path(sidecar(name)), junk);
      if (onItem) setXattr(path(name), METADATA_XATTR, junk);
      assert.ok(names(await volume.list()).includes(name));
      assert.deepEqual([
        text(await volume.readFile(name)),
        (await volume.getParms(name)).resourceLength,
      ], ["data", 0]);
      await volume.setParms(name, { finderInfo: MAC.info });
      await volume.writeFile(name, MAC.fork, RESOURCE);
      assert.deepEqual(await volume.readFile(name, RESOURCE), MAC.fork);
      const kept = [sidecar(name), `${sidecar(name)}.damaged`].map((file) =>
        Deno.readFile(path(file)).catch(() => junk.slice(1))
      );
      assert.ok((await Promise.all(kept)).some((found) => found.toHex() === junk.toHex()), name);
      if (onItem) assert.deepEqual(getXattr(path(name), "user.org.afpd.DamagedMetadata"), junk);
    }
  }
});

test.afpd("a filesystem without attributes holds everything all the same", async ({ mount }) => {
  const volume = await mount("Bare");
  await store(volume, "file");
  await volume.writeFile("file", "data");
  await volume.setXattr("file", "key", bytes("value"));
  assert.deepEqual(await seen(volume, "file"), MAC);
  assert.equal(text((await volume.getXattr("file", "key")).data), "value");
  assert.deepEqual(names(await volume.list()), ["file"]);
});
