// Making, finding, changing, moving and removing files and folders, and their IDs.
import { deepStrictEqual, notStrictEqual, ok, strictEqual } from "node:assert";
import { at, finderInfo, PathType } from "../../src/client/mod.ts";
import { Attribute, DirBit, FileBit, NEVER, OpenMode, toAfpDate } from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";
import {
  bytes,
  has,
  hostFile,
  hostFolder,
  names,
  onDisk,
  READ_WRITE,
  refused,
  RESOURCE,
  sameBytes,
  suite,
  text,
} from "./suite.ts";

const test = suite({
  volumes: {
    Share: {},
    Second: {},
    Lenient: { "ignored attributes": "all" },
  },
});

const TEXT = finderInfo("TEXT", "ttxt");

/** Gives a file something of every kind that must travel with it. */
async function decorate(volume, place, data) {
  await volume.writeFile(place, data);
  await volume.writeFile(place, `resource of ${data}`, RESOURCE);
  await volume.setParms(place, { finderInfo: TEXT, createDate: 1000 });
  await volume.setXattr(place, "com.example.tag", bytes(data));
}

async function isDecorated(volume, place, data) {
  strictEqual(text(await volume.readFile(place)), data);
  strictEqual(text(await volume.readFile(place, RESOURCE)), `resource of ${data}`);
  deepStrictEqual((await volume.getParms(place)).finderInfo, TEXT);
  strictEqual(text((await volume.getXattr(place, "com.example.tag")).data), data);
}

test("FPCreateFile makes an empty file, once", async ({ volume, path }) => {
  await volume.createFile("file");
  const item = await volume.getParms("file");
  has(item, { isFolder: false, parentId: 2, dataLength: 0, resourceLength: 0, backupDate: NEVER });
  ok(item.id >= 17 && Math.abs(item.createDate - toAfpDate(Date.now())) < 120);
  strictEqual(Deno.statSync(path("file")).size, 0);
  await refused(volume.createFile("file"), "ObjectExists");
  await refused(volume.createFile("missing/file"), "ObjectNotFound");
  await refused(volume.createFile("file/inside"), "ObjectNotFound", "ObjectTypeErr", "ParamErr");
  await refused(volume.createFile(at(999999, "file")), "ObjectNotFound");
});

test("a hard create empties a file, unless it is open", async ({ volume }) => {
  await volume.writeFile("file", "old");
  const fork = await volume.openFork("file");
  await refused(volume.createFile("file", { hard: true }), "FileBusy");
  await fork.close();
  await volume.createFile("file", { hard: true });
  has(await volume.getParms("file"), { dataLength: 0 });
});

test.afpd("a hard create leaves nothing of the old file", async ({ volume }) => {
  await decorate(volume, "file", "old");
  await volume.createFile("file", { hard: true });
  const item = await volume.getParms("file");
  has(item, { dataLength: 0, resourceLength: 0 });
  deepStrictEqual(item.finderInfo.subarray(0, 8), new Uint8Array(8));
  deepStrictEqual((await volume.listXattrs("file")).names, []);
});

test("FPCreateDir, FPOpenDir and FPCloseDir agree on the ID", async ({ volume }) => {
  const id = await volume.createDir("folder");
  await volume.createFile(at(id, "file"));
  await volume.createDir(at(id, "inner"));
  strictEqual(await volume.openDir("folder"), id);
  await volume.closeDir(id);
  has(await volume.getParms(at(id)), { name: "folder", id, parentId: 2, offspringCount: 2 });
  await refused(volume.createDir("folder"), "ObjectExists");
  await refused(volume.openDir("folder/file"), "ObjectTypeErr");
  await refused(volume.openDir("missing"), "ObjectNotFound");
  await volume.syncDir(id);
});

test("the root has ID 2, and the volume's name under ID 1", async ({ volume }) => {
  await volume.createFile("file");
  has(await volume.getParms(""), { isFolder: true, id: 2, parentId: 1, name: "Share" });
  strictEqual((await volume.getParms(at(1, "Share"))).id, 2);
  strictEqual((await volume.getParms(at(1, "Share/file"))).name, "file");
  await refused(volume.getParms(at(1, "Second")), "ObjectNotFound");
  await refused(volume.getParms(at(0)), "ParamErr", "ObjectNotFound");
  await refused(volume.delete(""), "AccessDenied");
  await refused(volume.rename("", "Other"), "CantRename");
});

test("two separators in a path go up a level", async ({ volume, mount }) => {
  const a = await volume.createDir("a");
  const b = await volume.createDir("a/b");
  await volume.createFile("a/file");
  for (const mounted of [volume, await mount("Share", "alice", 22)]) {
    strictEqual((await mounted.getParms("a/b//file")).parentId, a);
    strictEqual((await mounted.getParms(at(b, "//file"))).parentId, a);
    strictEqual((await mounted.getParms("/a/b/")).id, b);
    strictEqual((await mounted.getParms("a/b///a")).id, a);
  }
  strictEqual((await volume.getParms(at(a, "b", PathType.Long))).id, b);
});

test("no path leads out of the volume", async ({ volume, server }) => {
  hostFile(server.path("Second", "secret"), "secret");
  await volume.createDir("a");
  const paths = [
    ["..", "Second", "secret"],
    ["a", "..", "..", "Second", "secret"],
    ["../Second/secret"],
    ["..:Second:secret"],
    "//Second/secret",
    "a////Second/secret",
  ];
  for (const path of paths) {
    await refused(volume.readFile(path), "ObjectNotFound", "ParamErr", "AccessDenied");
  }
});

test("each parameter bit gives the same value alone as with all the others", async (t) => {
  await decorate(t.volume, "file", "data");
  await t.volume.createDir("folder");
  for (const version of [22, 34]) {
    const volume = await t.mount("Share", "alice", version);
    for (const [name, bits] of [["file", FileBit], ["folder", DirBit]]) {
      const all = await volume.getParms(name);
      for (const [bitName, bit] of Object.entries(bits)) {
        if (["ShortName", "LaunchLimit"].includes(bitName)) continue;
        if (version < 30 && /^Ext|Utf8|Unix/.test(bitName)) continue;
        const { name: _, ...one } = await volume.getParms(name, {
          fileBitmap: bit,
          dirBitmap: bit,
        });
        strictEqual(Object.keys(one).length, 2, bitName);
        has(all, one);
      }
    }
  }
  await refused(t.volume.getParms("folder", { dirBitmap: 0x4000 }), "BitmapErr");
});

test("dates and Finder info are kept, for files and for folders", async ({ volume, mount, path }) => {
  await volume.createFile("file");
  await volume.createDir("folder");
  const modified = Date.UTC(2011, 5, 6, 7, 8, 9);
  const info = seeded(1).bytes(32);
  info.fill(0, 8, 10);
  const values = {
    createDate: 1000,
    modDate: toAfpDate(modified),
    backupDate: 3000,
    finderInfo: info,
  };
  await volume.setParms("file", values, "FPSetFileParms");
  await volume.setParms("folder", values, "FPSetDirParms");
  const other = await mount("Share", "bob");
  for (const name of ["file", "folder"]) {
    has(await other.getParms(name), values);
    strictEqual(Deno.statSync(path(name)).mtime.getTime(), modified);
    await volume.setParms(name, { createDate: 2000 });
    strictEqual((await other.getParms(name)).createDate, 2000);
  }
  await refused(volume.setParms("folder", values, "FPSetFileParms"), "ObjectTypeErr");
  await refused(volume.setParms("file", values, "FPSetDirParms"), "ObjectTypeErr");
  await refused(volume.setParms("missing", values), "ObjectNotFound");
  await refused(volume.setParms("file", { parentId: 5 }), "BitmapErr");
});

test.afpd("dates are negative before 2000, and clamped beyond 32 bits", async ({ volume, path }) => {
  const cases = [[1904, NEVER + 1], [1999, -365 * 86400], [2100, 0x7fffffff]];
  for (const [year, expected] of cases) {
    hostFile(path(`${year}`));
    await run("touch", ["-d", `${year}-01-01T00:00:00Z`, path(`${year}`)]);
    has(await volume.getParms(`${year}`), { modDate: expected });
  }
  await volume.createFile("set");
  const old = { createDate: toAfpDate(Date.UTC(1950, 0)), modDate: toAfpDate(Date.UTC(1960, 0)) };
  await volume.setParms("set", old);
  has(await volume.getParms("set"), old);
});

test("the invisible attribute and the Finder's flag are one", async ({ volume }) => {
  await volume.createFile("file");
  await volume.createDir("folder");
  for (const name of ["file", "folder"]) {
    await volume.setParms(name, { attributes: Attribute.Set | Attribute.Invisible });
    const hidden = await volume.getParms(name);
    ok(hidden.attributes & Attribute.Invisible && hidden.finderInfo[8] & 0x40);
    await volume.setParms(name, { attributes: Attribute.Invisible });
    const shown = await volume.getParms(name);
    ok(!(shown.attributes & Attribute.Invisible) && !(shown.finderInfo[8] & 0x40));
    await volume.setParms(name, { finderInfo: finderInfo("TEXT", "ttxt", 0x4000) });
    ok((await volume.getParms(name)).attributes & Attribute.Invisible);
  }
});

test("a locked file cannot be written, renamed or deleted", async ({ volume }) => {
  const locks = Attribute.WriteInhibit | Attribute.RenameInhibit | Attribute.DeleteInhibit;
  await volume.writeFile("file", "data");
  await volume.setParms("file", { attributes: Attribute.Set | locks }, "FPSetFileParms");
  strictEqual((await volume.getParms("file")).attributes, locks);
  await refused(volume.openFork("file", READ_WRITE), "ObjectLocked");
  await refused(volume.rename("file", "other"), "ObjectLocked");
  await refused(volume.delete("file"), "ObjectLocked");
  strictEqual(text(await volume.readFile("file")), "data");
  await volume.setParms("file", { attributes: locks }, "FPSetFileParms");
  await volume.delete("file");
});

test("`ignored attributes` lets a locked file go", async ({ mount }) => {
  const volume = await mount("Lenient");
  await volume.createFile("file");
  const attributes = Attribute.Set | Attribute.RenameInhibit | Attribute.DeleteInhibit;
  await volume.setParms("file", { attributes }, "FPSetFileParms");
  await volume.rename("file", "other");
  await volume.delete("other");
  deepStrictEqual(await volume.list(), []);
});

test("ProDOS info stands for a type and creator in AFP 2", async ({ mount }) => {
  const volume = await mount("Share", "alice", 22);
  await volume.createFile("file");
  await volume.setParms("file", { finderInfo: TEXT });
  const bitmaps = { fileBitmap: FileBit.Utf8Name | FileBit.FinderInfo };
  deepStrictEqual(
    (await volume.getParms("file", bitmaps)).prodosInfo,
    Uint8Array.of(4, 0, 0, 0, 0, 0),
  );
  await volume.setParms(
    "file",
    { prodosInfo: Uint8Array.of(0xff, 0, 0, 0, 0, 0) },
    "FPSetFileParms",
  );
  const item = await volume.getParms("file", bitmaps);
  strictEqual(text(item.finderInfo.subarray(4, 8)), "pdos");
  strictEqual(item.prodosInfo[0], 0xff);
});

test("FPDelete removes a file with all that belongs to it", async ({ volume, path }) => {
  await volume.createDir("folder");
  await decorate(volume, "folder/file", "data");
  await refused(volume.delete("folder"), "DirNotEmpty");
  const fork = await volume.openFork("folder/file");
  await refused(volume.delete("folder/file"), "FileBusy");
  await fork.close();
  await volume.delete("folder/file");
  await refused(volume.delete("folder/file"), "ObjectNotFound");
  await volume.createFile("folder/file");
  has(await volume.getParms("folder/file"), { resourceLength: 0 });
  await volume.delete("folder/file");
  await volume.delete("folder");
  deepStrictEqual(onDisk(path()).filter((name) => name !== ".AppleDouble"), []);
});

test("FPRename and FPMoveAndRename keep the ID and all metadata", async ({ volume }) => {
  const folder = await volume.createDir("folder");
  await decorate(volume, "one", "data");
  const { id } = await volume.getParms("one");
  await volume.rename("one", "two");
  await volume.rename("two", "TWO");
  await volume.move("TWO", at(folder));
  await volume.move("folder/TWO", "folder", "three");
  await volume.rename("folder", "renamed");
  has(await volume.getParms(at(folder, "three")), { id, parentId: folder, createDate: 1000 });
  await isDecorated(volume, "renamed/three", "data");
  deepStrictEqual(names(await volume.list()), ["renamed"]);
});

test("a rename or move never overwrites, and never makes a loop", async ({ volume }) => {
  await volume.writeFile("one", "1");
  await volume.writeFile("two", "2");
  await volume.createDir("outer");
  await volume.createDir("outer/inner");
  await refused(volume.rename("one", "two"), "ObjectExists");
  await refused(volume.move("one", "", "two"), "ObjectExists");
  await refused(volume.move("outer", "outer/inner"), "CantMove");
  await refused(volume.move("missing", "outer"), "ObjectNotFound");
  await refused(volume.move("one", "missing"), "ObjectNotFound");
  await refused(volume.rename("one", ""), "ParamErr");
  strictEqual(text(await volume.readFile("two")), "2");
});

test("an open fork follows its file through a rename", async ({ volume }) => {
  await volume.createFile("one");
  await using data = await volume.openFork("one", READ_WRITE);
  await volume.rename("one", "two");
  await data.write(0, bytes("after"));
  strictEqual((await data.getParms(FileBit.LongName)).name, "two");
  strictEqual(text(await volume.readFile("two")), "after");
});

test("FPCopyFile copies both forks and the metadata, also to another volume", async (t) => {
  const { volume } = t;
  const second = await t.mount("Second");
  await decorate(volume, "file", "data");
  await volume.copyFile("file", "", "copy");
  await volume.copyFile("file", "", "", second);
  await isDecorated(volume, "copy", "data");
  await isDecorated(second, "file", "data");
  notStrictEqual((await volume.getParms("copy")).id, (await volume.getParms("file")).id);
  await refused(volume.copyFile("file", "", "copy"), "ObjectExists");
  await refused(volume.copyFile("missing", "", "other"), "ObjectNotFound");
  await volume.createDir("folder");
  await refused(volume.copyFile("folder", "", "other"), "ObjectTypeErr");
  const large = seeded(2).bytes(3_000_001);
  await volume.writeFile("large", large);
  await volume.copyFile("large", "folder");
  sameBytes(await volume.readFile("folder/large"), large);
});

test("FPCopyFile respects another session's deny mode", async ({ volume, mount, path }) => {
  hostFile(path("file"), "data");
  const mode = OpenMode.Read | OpenMode.DenyRead;
  await using _fork = await (await mount("Share", "bob")).openFork("file", { mode });
  await refused(volume.copyFile("file", "", "copy"), "DenyConflict");
  deepStrictEqual(names(await volume.list()), ["file"]);
});

test("FPExchangeFiles swaps the contents, and each name keeps its ID", async ({ volume }) => {
  await volume.createDir("folder");
  await decorate(volume, "document", "old");
  await decorate(volume, "folder/saved", "new");
  const ids = async () => [
    (await volume.getParms("document")).id,
    (await volume.getParms("folder/saved")).id,
  ];
  const before = await ids();
  await volume.exchange("document", "folder/saved");
  deepStrictEqual(await ids(), before);
  strictEqual(text(await volume.readFile("document")), "new");
  strictEqual(text(await volume.readFile("document", RESOURCE)), "resource of new");
  strictEqual(text(await volume.readFile("folder/saved")), "old");
  strictEqual((await volume.resolveId(before[0])).name, "document");
  await refused(volume.exchange("document", "document"), "SameObjectErr");
  await refused(volume.exchange("document", "folder"), "ObjectTypeErr");
  await refused(volume.exchange("document", "missing"), "IDNotFound", "ObjectNotFound");
});

test("a file ID resolves until the file is deleted, and is never given again", async ({ volume }) => {
  const folder = await volume.createDir("folder");
  await volume.createFile("file");
  const { id } = await volume.createId("file");
  strictEqual((await volume.getParms("file")).id, id);
  await volume.move("file", "folder", "moved");
  has(await volume.resolveId(id), { name: "moved", parentId: folder, id });
  await refused(volume.resolveId(folder), "ObjectTypeErr");
  await refused(volume.createId("folder"), "ObjectTypeErr");
  await volume.delete("folder/moved");
  await refused(volume.resolveId(id), "IDNotFound");
  await refused(volume.deleteId(id), "IDNotFound", "ObjectNotFound");
  await volume.createFile("folder/moved");
  notStrictEqual((await volume.getParms("folder/moved")).id, id);
});

test("FPDeleteID takes an ID away and leaves the file", async ({ volume }) => {
  await volume.writeFile("file", "data");
  const { id } = await volume.createId("file");
  await volume.deleteId(id);
  await refused(volume.resolveId(id), "IDNotFound");
  strictEqual(text(await volume.readFile("file")), "data");
  await refused(volume.deleteId(await volume.createDir("folder")), "ObjectTypeErr");
});

test.afpd("IDs follow renames made on the host, and not a reused name", async ({ volume, path }) => {
  const folder = await volume.createDir("folder");
  await volume.createFile("folder/file");
  const { id } = await volume.getParms("folder/file");
  Deno.renameSync(path("folder"), path("elsewhere"));
  Deno.renameSync(path("elsewhere/file"), path("elsewhere/renamed"));
  strictEqual((await volume.getParms("elsewhere")).id, folder);
  strictEqual((await volume.getParms(at(folder, "renamed"))).id, id);
  strictEqual((await volume.resolveId(id)).name, "renamed");
  Deno.removeSync(path("elsewhere/renamed"));
  hostFile(path("elsewhere/unrelated"));
  notStrictEqual((await volume.getParms("elsewhere/unrelated")).id, id);
  await refused(volume.resolveId(id), "IDNotFound");
});

test.afpd("what the host or another session changes is seen at once", async (t) => {
  const { volume, path } = t;
  const other = await t.mount("Share", "bob");
  hostFolder(path("folder"));
  hostFile(path("folder/file"), "1");
  const { id } = await volume.getParms("folder");
  has(await volume.getParms(at(id, "file")), { dataLength: 1 });
  hostFile(path("folder/file"), "22");
  has(await volume.getParms(at(id, "file")), { dataLength: 2 });
  await other.setParms("folder/file", { finderInfo: TEXT });
  has(await volume.getParms(at(id, "file")), { finderInfo: TEXT });
  await other.rename("folder", "renamed");
  has(await volume.getParms(at(id)), { name: "renamed", offspringCount: 1 });
  hostFile(path("renamed/second"));
  has(await volume.getParms(at(id)), { offspringCount: 2 });
  Deno.removeSync(path("renamed"), { recursive: true });
  await refused(volume.getParms(at(id)), "ObjectNotFound");
});
