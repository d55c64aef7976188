// The extended attribute commands, over each way of storing their values.
import { deepStrictEqual, strictEqual } from "node:assert";
import { XattrFlag } from "../../src/client/mod.ts";
import { seeded } from "../support/random.ts";
import { getXattr, setXattr } from "./host_calls.ts";
import { bytes, hostFile, refused, sameBytes, suite, text } from "./suite.ts";

const volumes = { Sys: { ea: "sys" }, Samba: { ea: "samba" }, Ad: { ea: "ad" } };
const test = suite({ volumes });
const LARGEST = 128 * 1024;

/** Runs `check(volume, name)` for a file and a folder on each volume. */
const everywhere = (check) => async ({ mount }) => {
  for (const name of Object.keys(volumes)) {
    const volume = await mount(name);
    await volume.createFile("file");
    await volume.createDir("folder");
    for (const item of ["file", "folder"]) {
      await check(volume, item).catch((error) => {
        throw new Error(`${name}, ${item}`, { cause: error });
      });
    }
  }
};

const listed = async (volume, item) => (await volume.listXattrs(item)).names.sort();
const value = async (volume, item, name) => (await volume.getXattr(item, name)).data;

test(
  "attributes are set, replaced, listed and removed",
  everywhere(async (volume, item) => {
    deepStrictEqual(await listed(volume, item), []);
    await volume.setXattr(item, "com.apple.metadata:kMDItemWhereFroms", bytes("a longer value"));
    await volume.setXattr(item, "com.apple.metadata:kMDItemWhereFroms", bytes("one"));
    await volume.setXattr(item, "b", bytes("two\0"));
    deepStrictEqual(await listed(volume, item), ["b", "com.apple.metadata:kMDItemWhereFroms"]);
    strictEqual(text(await value(volume, item, "com.apple.metadata:kMDItemWhereFroms")), "one");
    strictEqual(text(await value(volume, item, "b")), "two\0");
    await volume.removeXattr(item, "b");
    deepStrictEqual(await listed(volume, item), ["com.apple.metadata:kMDItemWhereFroms"]);
    await refused(volume.getXattr(item, "b"), "ItemNotFound", "MiscErr");
    await refused(volume.removeXattr(item, "b"), "ItemNotFound", "MiscErr");
    await refused(volume.getXattr("missing", "b"), "ObjectNotFound");
  }),
);

test.afpd(
  "create-only and replace-only are honoured",
  everywhere(async (volume, item) => {
    await refused(volume.setXattr(item, "a", bytes("0"), XattrFlag.Replace), "ItemNotFound");
    await volume.setXattr(item, "a", bytes("1"), XattrFlag.Create);
    await refused(volume.setXattr(item, "a", bytes("2"), XattrFlag.Create), "ObjectExists");
    strictEqual(text(await value(volume, item, "a")), "1");
    await volume.setXattr(item, "a", bytes("3"), XattrFlag.Replace);
    strictEqual(text(await value(volume, item, "a")), "3");
  }),
);

test.afpd(
  "a reply is whole, or only its length, or refused",
  everywhere(async (volume, item) => {
    await volume.setXattr(item, "name", bytes("0123456789"));
    deepStrictEqual(await volume.getXattr(item, "name", 0), { length: 10, data: new Uint8Array() });
    strictEqual((await volume.getXattr(item, "name", 16)).data.length, 10);
    await refused(volume.getXattr(item, "name", 15), "ParamErr");
    deepStrictEqual(await volume.listXattrs(item, 0), { length: 5, names: [] });
    await refused(volume.listXattrs(item, 8), "ParamErr");
  }),
);

test.afpd(
  "a value may have from 0 bytes to 128 KiB",
  everywhere(async (volume, item) => {
    const random = seeded(1);
    for (const size of [0, 1, 3802, 4096, 65536, LARGEST, 2, 70_000, 0]) {
      const data = random.bytes(size);
      await volume.setXattr(item, "value", data);
      sameBytes(await value(volume, item, "value"), data);
      deepStrictEqual(await listed(volume, item), ["value"]);
    }
    await refused(volume.setXattr(item, "value", new Uint8Array(LARGEST + 1)), "ParamErr");
    strictEqual((await value(volume, item, "value")).length, 0);
  }),
);

test.afpd(
  "many and large values follow a rename, and go with a delete",
  everywhere(async (volume, item) => {
    const random = seeded(2);
    const values = Array.from({ length: 40 }, (_, at) => random.bytes(at === 7 ? LARGEST : 300));
    for (const [at, data] of values.entries()) await volume.setXattr(item, `x${at}`, data);
    await volume.setParms(item, { createDate: 5 });
    await volume.rename(item, "renamed");
    const holders = ["renamed"];
    if (item === "file") holders.push(await volume.copyFile("renamed", "", "copy") ?? "copy");
    for (const holder of holders) {
      for (const [at, data] of values.entries()) {
        sameBytes(await value(volume, holder, `x${at}`), data);
      }
      await volume.delete(holder);
      await volume.createFile(holder);
      deepStrictEqual(await listed(volume, holder), []);
      await volume.delete(holder);
    }
  }),
);

test.afpd(
  "any name comes back as it was sent",
  everywhere(async (volume, item) => {
    const sent = [
      "../up",
      "a/b:c",
      ":2f",
      "e\u0301te\u0301",
      "n".repeat(127),
      "system.posix_acl_access",
    ];
    for (const name of sent) await volume.setXattr(item, name, bytes(name));
    deepStrictEqual(await listed(volume, item), sent.toSorted());
    for (const name of sent) strictEqual(text(await value(volume, item, name)), name);
    await refused(volume.setXattr(item, "", bytes("x")), "ParamErr");
  }),
);

test("a missing attribute is MiscErr before AFP 3.4", async ({ volume, mount }) => {
  await volume.createFile("file");
  await refused(volume.getXattr("file", "a"), "ItemNotFound");
  await refused((await mount("Sys", "alice", 33)).getXattr("file", "a"), "MiscErr");
});

test("the server's own metadata is out of a client's reach", async ({ volume }) => {
  const name = "org.netatalk.Metadata";
  await volume.createFile("file");
  await volume.setParms("file", { createDate: 1234 });
  await volume.setXattr("file", name, bytes("junk"));
  await refused(volume.getXattr("file", name), "AccessDenied");
  await refused(volume.removeXattr("file", name), "AccessDenied");
  deepStrictEqual(await listed(volume, "file"), []);
  strictEqual((await volume.getParms("file")).createDate, 1234);
});

test.afpdSystem("a system attribute that the user cannot copy does not fail FPCopyFile", async (t) => {
  hostFile(t.path("file"), "data");
  for (const name of ["trusted.secret", "security.label", "user.plain"]) {
    setXattr(t.path("file"), name, bytes("value"));
  }
  await t.volume.copyFile("file", "", "copy");
  deepStrictEqual(await listed(t.volume, "copy"), ["plain"]);
  strictEqual(getXattr(t.path("copy"), "trusted.secret"), null);
});

test.afpdSystem("a user who may not write or read a file may not touch its attributes", async (t) => {
  for (const name of Object.keys(volumes)) {
    const [alice, bob] = [await t.mount(name), await t.mount(name, "bob")];
    await alice.createFile("file");
    const { unix } = await alice.getParms("file");
    const values = { small: bytes("secret"), large: new Uint8Array(LARGEST) };
    for (const [key, data] of Object.entries(values)) await alice.setXattr("file", key, data);
    await alice.setParms("file", { unix: { ...unix, mode: 0o100644 } });
    for (const [key, data] of Object.entries(values)) {
      await refused(bob.setXattr("file", key, data), "AccessDenied");
      await refused(bob.removeXattr("file", key), "AccessDenied");
      sameBytes(await value(bob, "file", key), data);
    }
    await alice.setParms("file", { unix: { ...unix, mode: 0o100600 } });
    for (const key of Object.keys(values)) {
      await refused(bob.getXattr("file", key), "AccessDenied", "ItemNotFound");
    }
  }
});
