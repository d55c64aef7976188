// Opening, reading, writing and sizing data and resource forks, in the 32-bit and 64-bit forms.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { begin, Fork } from "../../src/client/mod.ts";
import {
  Attribute,
  CommandCode,
  DsiCommand,
  FileBit,
  OpenMode,
  toAfpDate,
} from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";
import {
  bytes,
  has,
  hostFile,
  READ_WRITE,
  refused,
  RESOURCE,
  sameBytes,
  suite,
  text,
} from "./suite.ts";

const test = suite();
const FORKS = [{ resource: false }, RESOURCE];
const GIB = 2 ** 30;

test("both forks hold their own bytes, in every version", async ({ mount, path }) => {
  const random = seeded(1);
  for (const version of [22, 30, 31, 32, 33, 34]) {
    const volume = await mount("Share", "alice", version);
    const [data, resource] = [random.bytes(70_001), random.bytes(40_003)];
    await volume.writeFile(`${version}`, data);
    await volume.writeFile(`${version}`, resource, RESOURCE);
    has(await volume.getParms(`${version}`), { dataLength: 70_001, resourceLength: 40_003 });
    sameBytes(await volume.readFile(`${version}`), data);
    sameBytes(await volume.readFile(`${version}`, RESOURCE), resource);
    sameBytes(Deno.readFileSync(path(`${version}`)), data);
  }
});

test("random writes, reads and changes of length agree with a model", async ({ volume }) => {
  await volume.createFile("file");
  for (const kind of FORKS) {
    const random = seeded(2);
    await using fork = await volume.openFork("file", { ...READ_WRITE, ...kind });
    const model = new Uint8Array(200_000);
    let length = 0;
    for (let step = 0; step < 300; step++) {
      const [offset, count] = [random.below(100_000), 1 + random.below(random.pick([9, 40_000]))];
      const how = { wide: random.below(2) === 0 };
      const action = random.below(5);
      if (action === 0) {
        await fork.setLength(length = offset, how);
        model.fill(0, length);
      } else if (action < 3) {
        const data = random.bytes(count);
        strictEqual(await fork.write(offset, data, how), offset + count);
        model.set(data, offset);
        length = Math.max(length, offset + count);
      } else {
        const { data, eof } = await fork.read(offset, count, how);
        sameBytes(data, model.subarray(offset, Math.min(length, offset + count)));
        strictEqual(eof, offset + count > length);
      }
      strictEqual(await fork.length(how), length);
    }
  }
});

test("a write may count from the end", async ({ volume }) => {
  for (const kind of FORKS) {
    await volume.writeFile("file", "abcd", kind);
    await using fork = await volume.openFork("file", { ...READ_WRITE, ...kind });
    strictEqual(await fork.write(0, bytes("ef"), { fromEnd: true }), 6);
    strictEqual(await fork.write(-3, bytes("X"), { fromEnd: true, wide: false }), 4);
    await refused(fork.write(-7, bytes("X"), { fromEnd: true }), "ParamErr");
    strictEqual(text(await fork.readAll()), "abcXef");
  }
});

test.afpd("FPRead stops after a newline character", async ({ volume }) => {
  await volume.writeFile("file", "one\rtwo\rrest");
  await using fork = await volume.openFork("file");
  const line = async (offset, mask, character) => {
    const { data, eof } = await fork.read(offset, 100, { newline: { mask, character } });
    return [text(data), eof];
  };
  deepStrictEqual(await line(0, 0xff, 0x0d), ["one\r", false]);
  deepStrictEqual(await line(4, 0xff, 0x0d), ["two\r", false]);
  deepStrictEqual(await line(8, 0xff, 0x0d), ["rest", true]);
  deepStrictEqual(await line(0, 0xdf, "W".charCodeAt(0)), ["one\rtw", false]);
});

test("a fork allows only what it was opened for", async ({ volume }) => {
  for (const kind of FORKS) {
    await volume.writeFile("file", "kept", kind);
    await using reader = await volume.openFork("file", kind);
    await refused(reader.write(0, bytes("x")), "AccessDenied");
    await refused(reader.setLength(0), "AccessDenied");
    await using writer = await volume.openFork("file", { ...kind, mode: OpenMode.Write });
    await refused(writer.read(0, 1), "AccessDenied");
    await refused(reader.read(-1, 1), "ParamErr");
    await refused(writer.setLength(-1), "ParamErr");
    strictEqual(text(await reader.readAll()), "kept");
  }
  await volume.createDir("folder");
  await refused(volume.openFork("folder"), "ObjectTypeErr");
  await refused(volume.openFork("missing"), "ObjectNotFound");
});

test("a fork's number means nothing once it is closed, or in another session", async (t) => {
  await t.volume.writeFile("file", "data");
  const fork = await t.volume.openFork("file", READ_WRITE);
  await refused(new Fork(await t.session("bob"), fork.ref, false).read(0, 1), "ParamErr");
  await fork.flush();
  await fork.sync();
  await fork.close();
  const uses = ["flush", "sync", "close", "length"].map((name) => fork[name]());
  uses.push(fork.read(0, 1), fork.write(0, bytes("x")), fork.lock(0, 1), fork.setLength(0));
  await Promise.all(uses.map((use) => refused(use, "ParamErr")));
});

test("FPOpenFork and FPGetForkParms give the file's parameters", async ({ volume }) => {
  await volume.writeFile("file", "data");
  const { id } = await volume.getParms("file");
  const bitmap = FileBit.NodeId | FileBit.Utf8Name | FileBit.ParentId | FileBit.ExtDataLength;
  await using fork = await volume.openFork("file", { bitmap });
  const expected = { id, name: "file", parentId: 2, dataLength: 4 };
  has(fork.item, expected);
  has(await fork.getParms(bitmap), expected);
  await refused(fork.getParms(FileBit.ResourceLength), "BitmapErr");
});

test("a file's attributes tell which of its forks are open", async ({ volume, mount, path }) => {
  hostFile(path("file"), "data");
  await volume.writeFile("file", "resource", RESOURCE);
  const other = await mount("Share", "bob");
  const open = Attribute.DataOpen | Attribute.ResourceOpen;
  for (const [kind, bit] of [[{}, Attribute.DataOpen], [RESOURCE, Attribute.ResourceOpen]]) {
    const fork = await volume.openFork("file", kind);
    for (const viewer of [volume, other]) {
      strictEqual((await viewer.getParms("file")).attributes & open, bit);
    }
    await fork.close();
    strictEqual((await other.getParms("file")).attributes & open, 0);
  }
});

test("a write to either fork makes the file newer", async ({ volume }) => {
  await volume.createFile("file");
  for (const kind of FORKS) {
    await volume.setParms("file", { modDate: 1000 });
    await volume.readFile("file", kind);
    strictEqual((await volume.getParms("file")).modDate, 1000);
    await volume.writeFile("file", "new", kind);
    ok(Math.abs((await volume.getParms("file")).modDate - toAfpDate(Date.now())) < 120);
  }
});

test("offsets go beyond 4 GiB, where 32-bit lengths saturate", async ({ volume, mount, path }) => {
  await volume.createFile("file");
  await using fork = await volume.openFork("file", READ_WRITE);
  strictEqual(await fork.write(5 * GIB, bytes("far")), 5 * GIB + 3);
  strictEqual(text((await fork.read(5 * GIB - 1, 10)).data), "\0far");
  strictEqual(Deno.statSync(path("file")).size, 5 * GIB + 3);
  strictEqual((await volume.getParms("file")).dataLength, 5 * GIB + 3);
  strictEqual((await (await mount("Share", "alice", 22)).getParms("file")).dataLength, 0xffffffff);
});

test("full-size writes and reads may be pipelined", async ({ volume, client }) => {
  const { quantum } = client;
  const data = seeded(3).bytes(4 * quantum);
  await volume.createFile("file");
  await using fork = await volume.openFork("file", READ_WRITE);
  const offsets = [3, 0, 2, 1].map((part) => part * quantum);
  const part = (offset) => data.subarray(offset, offset + quantum);
  const writes = offsets.map((offset) => fork.write(offset, part(offset)));
  const reads = offsets.map(async (at) => sameBytes((await fork.read(at, quantum)).data, part(at)));
  await Promise.all([...writes, ...reads]);
});

test.afpd("what one session writes, another reads at once", async ({ volume, mount, path }) => {
  hostFile(path("file"));
  const other = await mount("Share", "bob");
  for (const kind of FORKS) {
    await using reader = await other.openFork("file", kind);
    await using writer = await volume.openFork("file", { ...READ_WRITE, ...kind });
    await writer.write(0, bytes("shared"));
    strictEqual(text(await reader.readAll()), "shared");
    await writer.setLength(5);
    strictEqual(text((await reader.read(0, 100)).data), "share");
  }
});

test("AppleShare 3.7's empty write, with a data offset of 0, succeeds", async (t) => {
  const client = await t.session("alice", 22);
  const volume = await client.openVolume("Share");
  await volume.writeFile("file", "data");
  await using fork = await volume.openFork("file", READ_WRITE);
  const request = begin(CommandCode.FPWrite).u16(fork.ref).u32(4).u32(0);
  const { code, data } = await client.connection.call(DsiCommand.Write, request.view());
  deepStrictEqual([code, data], [0, Uint8Array.of(0, 0, 0, 4)]);
  strictEqual(text(await fork.readAll()), "data");
});

test("FPCloseVol closes the volume's forks", async ({ volume, mount, path }) => {
  hostFile(path("file"));
  const fork = await volume.openFork("file", { mode: OpenMode.Read | OpenMode.DenyRead });
  await volume.close();
  await refused(fork.read(0, 1), "ParamErr");
  await (await mount("Share", "bob")).delete("file");
});
