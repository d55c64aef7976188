// Modes and access rights, and symlinks.
import { deepStrictEqual, strictEqual } from "node:assert";
import { finderInfo } from "../../src/client/mod.ts";
import { has, hostFile, onDisk, READ_WRITE, refused, suite, text } from "./suite.ts";

const test = suite({
  volumes: {
    Share: {},
    Second: {},
    Perms: { "file perm": "0660", "directory perm": "0770" },
    Masked: { umask: "027" },
  },
});

const modeOf = (path) => Deno.lstatSync(path).mode & 0o777;

test("`file perm` and `directory perm` add bits, and `umask` takes them", async (t) => {
  const cases = [["Perms", 0o604, 0o664, 0o705, 0o775], ["Masked", 0o666, 0o640, 0o777, 0o750]];
  for (const [name, fileAsked, fileGiven, folderAsked, folderGiven] of cases) {
    const volume = await t.mount(name);
    await volume.createFile("file");
    await volume.createDir("folder");
    const { unix } = await volume.getParms("file");
    await volume.setParms("file", { unix: { ...unix, mode: 0o100000 | fileAsked } });
    await volume.setParms("folder", { unix: { ...unix, mode: 0o40000 | folderAsked } });
    strictEqual(modeOf(t.server.path(name, "file")), fileGiven);
    strictEqual(modeOf(t.server.path(name, "folder")), folderGiven);
    strictEqual((await volume.getParms("file")).unix.mode, 0o100000 | fileGiven);
  }
});

test("a folder's access rights and its mode are two views of one thing", async ({ volume, path }) => {
  await volume.createDir("folder");
  // Search 1, read 2, write 4; a byte each for the owner, the group and everyone.
  await volume.setParms("folder", { accessRights: 0x000307 }, "FPSetDirParms");
  strictEqual(modeOf(path("folder")), 0o750);
  strictEqual((await volume.getParms("folder")).accessRights, 0x87000307);
});

test.system("the kernel decides access, as the user who logged in", async (t) => {
  const { volume, path, server } = t;
  const { uid, gid } = server.users.alice;
  await volume.createDir("private");
  await volume.writeFile("private/file", "secret");
  await volume.writeFile("readable", "public");
  has(Deno.statSync(path("private/file")), { uid, gid });
  await volume.setParms("private", { unix: { uid, gid, mode: 0o40700 } });
  await volume.setParms("readable", { unix: { uid, gid, mode: 0o100644 } });
  const bob = await t.mount("Share", "bob");
  has(await bob.getParms("private"), { ownerId: uid, groupId: gid, accessRights: 0x7 });
  await refused(bob.enumerate("private"), "AccessDenied");
  await refused(bob.readFile("private/file"), "AccessDenied");
  await refused(bob.createFile("private/new"), "AccessDenied");
  await refused(bob.openFork("readable", READ_WRITE), "AccessDenied");
  strictEqual(text(await bob.readFile("readable")), "public");
  await bob.setParms("readable", { unix: { uid, gid, mode: 0o100666 } }).catch(() => {});
  strictEqual(modeOf(path("readable")), 0o644);
});

test("a guest gets only what is open to everyone", async ({ mount, path }) => {
  hostFile(path("open"), "open");
  hostFile(path("closed"), "closed");
  Deno.chmodSync(path("open"), 0o644);
  Deno.chmodSync(path("closed"), 0o640);
  Deno.mkdirSync(path("private"), { mode: 0o750 });
  const guest = await mount("Share", null);
  strictEqual(text(await guest.readFile("open")), "open");
  await refused(guest.openFork("open", READ_WRITE), "AccessDenied");
  await refused(guest.readFile("closed"), "AccessDenied");
  await refused(guest.enumerate("private"), "AccessDenied");
  await refused(guest.createFile("private/file"), "AccessDenied");
});

test("a client's symlink is stored as a symlink", async ({ volume, path }) => {
  await volume.writeFile("link", "../some/target");
  await volume.setParms("link", { finderInfo: finderInfo("slnk", "rhap") });
  strictEqual(Deno.readLinkSync(path("link")), "../some/target");
  const item = await volume.getParms("link");
  strictEqual(text(item.finderInfo.subarray(0, 8)), "slnkrhap");
  strictEqual(item.unix.mode & 0o170000, 0o120000);
  strictEqual(text(await volume.readFile("link")), "../some/target");
  await volume.rename("link", "renamed");
  await volume.delete("renamed");
  deepStrictEqual(await volume.list(), []);
});

test("the server never follows a symlink", async ({ volume, path, server }) => {
  const outside = server.path("Second", "secret");
  hostFile(outside, "secret");
  Deno.symlinkSync(server.path("Second"), path("folder link"));
  Deno.symlinkSync(outside, path("file link"));
  has(await volume.getParms("folder link"), { isFolder: false });
  strictEqual(text(await volume.readFile("file link")), outside);
  const errors = ["ObjectNotFound", "ObjectTypeErr", "ParamErr", "DirNotFound", "AccessDenied"];
  await refused(volume.readFile("folder link/secret"), ...errors);
  await refused(volume.enumerate("folder link"), ...errors);
  await refused(volume.createFile("folder link/new"), ...errors);
  const { unix } = await volume.getParms("file link");
  await volume.writeFile("file link", "overwritten").catch(() => {});
  await volume.setParms("file link", { unix: { ...unix, mode: 0o600 }, modDate: 1 }).catch(
    () => {},
  );
  await volume.delete("folder link");
  strictEqual(Deno.readTextFileSync(outside), "secret");
  strictEqual(modeOf(outside), 0o666);
  deepStrictEqual(onDisk(server.path("Second")), ["secret"]);
});
