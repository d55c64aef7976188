// The desktop database of the classic Finder: icons, applications and comments.
import { deepStrictEqual, strictEqual } from "node:assert";
import { seeded } from "../support/random.ts";
import { has, refused, suite } from "./suite.ts";

const test = suite({ volumes: { Share: {}, Second: {} } });

/** The volume as System 7 sees it, and its database. */
async function classic({ mount }, name = "Share", user = "alice") {
  const volume = await mount(name, user, 22);
  return { volume, desktop: await volume.openDesktop() };
}

test("icons are kept by creator, type and kind, for all users of one volume", async (t) => {
  const { desktop } = await classic(t);
  const random = seeded(1);
  const icons = [["APPL", 1, 256], ["APPL", 3, 1024], ["TEXT", 1, 256]].map((
    [type, iconType, size],
    tag,
  ) => ({ key: { creator: "ICO1", type, iconType }, bitmap: random.bytes(size), tag }));
  for (const { key, bitmap, tag } of icons) await desktop.addIcon(key, bitmap, tag);
  const { desktop: bobs } = await classic(t, "Share", "bob");
  for (const [index, { key, bitmap, tag }] of icons.entries()) {
    deepStrictEqual(await bobs.getIcon(key), bitmap);
    const { type, iconType } = key;
    deepStrictEqual(await bobs.getIconInfo("ICO1", index + 1), {
      tag,
      type,
      iconType,
      size: bitmap.length,
    });
  }
  deepStrictEqual(await bobs.getIcon(icons[0].key, 10), icons[0].bitmap.subarray(0, 10));
  await refused(bobs.getIconInfo("ICO1", 4), "ItemNotFound");
  await refused(bobs.getIcon({ ...icons[0].key, iconType: 9 }), "ItemNotFound");
  await refused((await classic(t, "Second")).desktop.getIcon(icons[0].key), "ItemNotFound");
  await desktop.close();
});

test("an icon is replaced only by one of its size", async (t) => {
  const { desktop } = await classic(t);
  const key = { creator: "ICO2", type: "APPL", iconType: 1 };
  const [first, second] = [1, 2].map((seed) => seeded(seed).bytes(256));
  await desktop.addIcon(key, first);
  await desktop.addIcon(key, second);
  await refused(desktop.addIcon(key, new Uint8Array(128)), "IconTypeError");
  deepStrictEqual(await desktop.getIcon(key), second);
  await refused(desktop.getIconInfo("ICO2", 2), "ItemNotFound");
});

test("an application is found by its creator until it is removed", async (t) => {
  const { volume, desktop } = await classic(t);
  const parentId = await volume.createDir("Apps");
  await volume.createFile("Apps/Editor");
  await desktop.addApplication("APP1", "Apps/Editor", 77);
  has(await desktop.getApplication("APP1"), { name: "Editor", parentId, tag: 77 });
  await refused(desktop.getApplication("APP1", 2), "ItemNotFound");
  await refused(desktop.getApplication("none"), "ItemNotFound");
  await refused(desktop.addApplication("APP1", "Apps"), "ObjectTypeErr");
  await desktop.removeApplication("APP1", "Apps/Editor");
  await refused(desktop.getApplication("APP1"), "ItemNotFound");
  await refused(desktop.removeApplication("APP1", "Apps/Editor"), "ItemNotFound");
});

test.afpd("an application is followed when it moves, and skipped when it is gone", async (t) => {
  const { volume, desktop } = await classic(t);
  for (const name of ["Old", "New"]) {
    await volume.createFile(name);
    await desktop.addApplication("APP2", name);
  }
  const listed = async (index) => (await desktop.getApplication("APP2", index)).name;
  deepStrictEqual([await listed(1), await listed(2)].sort(), ["New", "Old"]);
  await volume.createDir("Apps");
  await volume.move("Old", "Apps", "Moved");
  await volume.delete("New");
  strictEqual(await listed(0), "Moved");
  await refused(listed(2), "ItemNotFound");
});

test("a comment stays with its file or folder", async (t) => {
  const { volume, desktop } = await classic(t);
  await volume.createFile("file");
  await volume.createDir("folder");
  for (const name of ["file", "folder"]) {
    await refused(desktop.getComment(name), "ItemNotFound");
    await desktop.addComment(name, "A first and longer comment");
    await desktop.addComment(name, "Schön ƒ");
    await volume.rename(name, `${name} 2`);
    const { desktop: bobs } = await classic(t, "Share", "bob");
    strictEqual(await bobs.getComment(`${name} 2`), "Schön ƒ");
    await desktop.removeComment(`${name} 2`);
    await refused(desktop.getComment(`${name} 2`), "ItemNotFound");
  }
  await refused(desktop.addComment("missing", "x"), "ObjectNotFound");
});

test.afpd("a comment is cut to 199 bytes, and is copied with its file", async (t) => {
  const { volume, desktop } = await classic(t);
  await volume.createFile("file");
  await desktop.addComment("file", "c".repeat(255));
  await volume.copyFile("file", "", "copy");
  strictEqual(await desktop.getComment("copy"), "c".repeat(199));
});

test.afpd("the database outlasts a restart", async (t) => {
  const key = { creator: "KEEP", type: "APPL", iconType: 1 };
  const bitmap = seeded(3).bytes(256);
  const { volume, desktop } = await classic(t);
  await volume.createFile("App");
  await desktop.addIcon(key, bitmap);
  await desktop.addApplication("KEEP", "App");
  await desktop.addComment("App", "kept");
  await t.server.restart();
  const { desktop: later } = await classic(t);
  deepStrictEqual(await later.getIcon(key), bitmap);
  strictEqual((await later.getApplication("KEEP")).name, "App");
  strictEqual(await later.getComment("App"), "kept");
});
