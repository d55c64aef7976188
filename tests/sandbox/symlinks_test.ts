// A folder is swapped for a symlink that leads out of the volume, while a client works in it.
import assert from "node:assert/strict";
import { at, finderInfo } from "../../src/client/mod.ts";
import { AfpError } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { run, until } from "../support/run.ts";
import { MODES, startServer } from "../support/server.ts";

const SECRET = "what lies outside";
const text = (bytes) => new TextDecoder().decode(bytes);
const refused = (error) => assert.ok(error instanceof AfpError, error);

/** The link leads to another volume of the same user, so Landlock is no help: only the resolver is. */
async function start(mode) {
  const server = await startServer({ mode, users: ["alice"], volumes: { Share: {}, Outside: {} } });
  const outside = server.folders.Outside;
  for (const name of ["file", "victim", "only outside", "copy"]) {
    Deno.writeTextFileSync(`${outside}/${name}`, SECRET);
    Deno.chownSync(`${outside}/${name}`, server.users.alice.uid, null);
  }
  const survey = async () => (await run("find", [outside, "-printf", "%p %s %m %T@ %C@\n"])).stdout;
  const before = await survey();
  const { volume } = await server.mount();
  const dir = await volume.createDir("dir");
  await volume.writeFile("dir/file", "inside");
  return {
    server,
    volume,
    dir,
    outside,
    untouched: async () => assert.equal(await survey(), before),
  };
}

/** Tries each kind of request on the folder, by path and by ID. Gives the number that succeeded. */
async function work(volume, dir, { uid, gid }) {
  let succeeded = 0;
  for (const place of [(name) => `dir/${name}`.replace(/\/$/, ""), (name) => at(dir, name)]) {
    for (
      const request of [
        async () => assert.notEqual(text(await volume.readFile(place("file"))), SECRET),
        async () =>
          assert.ok(!(await volume.list(place(""))).some(({ name }) => /outside/.test(name))),
        async () =>
          assert.notEqual((await volume.getParms(place("file"))).dataLength, SECRET.length),
        () => volume.writeFile(place("victim"), "inside"),
        () => volume.writeFile(place("victim"), "fork", { resource: true }),
        () => volume.setParms(place("victim"), { modDate: 1, unix: { uid, gid, mode: 0o600 } }),
        () => volume.setXattr(place("victim"), "key", Uint8Array.of(1)),
        () => volume.copyFile(place("file"), place(""), "made"),
        () => volume.exchange(place("victim"), place("made")),
        () => volume.rename(place("victim"), "renamed"),
        () => volume.createDir(place("folder")),
        ...["victim", "renamed", "made", "folder"].map((name) => () => volume.delete(place(name))),
      ]
    ) await request().then(() => succeeded++, refused);
  }
  return succeeded;
}

for (const mode of MODES) {
  testNeeding(
    ["root"],
    `${mode}: a folder moved out, with a symlink in its place, is gone`,
    async () => {
      const { server, volume, outside } = await start(mode);
      await using _ = server;
      const sub = await volume.createDir("dir/sub");
      await volume.writeFile(at(sub, "file"), "inside");
      Deno.renameSync(server.path("Share", "dir"), `${outside}/dir`);
      Deno.symlinkSync(`${outside}/dir`, server.path("Share", "dir"));
      await assert.rejects(volume.readFile(at(sub, "file")), AfpError);
      await assert.rejects(volume.createFile(at(sub, "new")), AfpError);
    },
  );

  testNeeding(
    ["root"],
    `${mode}: a symlink swapped in between requests leads nowhere`,
    async () => {
      const { server, volume, dir, outside, untouched } = await start(mode);
      await using _ = server;
      const path = (name) => server.path("Share", name);
      assert.ok(await work(volume, dir, server.users.alice) > 20);
      const fork = await volume.openFork("dir/file", { resource: true, mode: 3 });
      Deno.renameSync(path("dir"), path("aside"));
      Deno.symlinkSync(outside, path("dir"));
      await fork.write(0, Uint8Array.of(1)).then(() => fork.close()).catch(refused);
      await work(volume, dir, server.users.alice);

      Deno.removeSync(path("dir"));
      Deno.renameSync(path("aside"), path("dir"));
      for (const name of ["._file", ".AppleDouble", "file"]) {
        await run("rm", ["-rf", path(`dir/${name}`)]);
        Deno.symlinkSync(
          name === ".AppleDouble" ? outside : `${outside}/file`,
          path(`dir/${name}`),
        );
        await volume.writeFile("dir/file", "fork", { resource: true }).catch(refused);
        await work(volume, dir, server.users.alice);
      }
      await untouched();
    },
  );

  testNeeding(
    ["root"],
    `${mode}: a client cannot swap a symlink in under a long copy`,
    async () => {
      const { server, volume, outside, untouched } = await start(mode);
      await using _ = server;
      const second = (await server.mount()).volume;
      await volume.writeFile("large", "fork", { resource: true });
      Deno.truncateSync(server.path("Share", "large"), 300 << 20);
      await second.writeFile("link", outside);
      await second.setParms("link", { finderInfo: finderInfo("slnk", "rhap") });
      assert.ok(Deno.lstatSync(server.path("Share", "link")).isSymlink);

      const copied = volume.copyFile("large", "dir", "copy").catch(refused);
      await until(
        "the copy to begin",
        () =>
          [...Deno.readDirSync(server.path("Share", "dir"))].some(({ name }) => name === "copy"),
      );
      await Promise.all([second.rename("dir", "aside"), second.rename("link", "dir"), copied]);
      await untouched();
    },
  );
}

// Deno's API names files by path alone, so portable mode cannot win this race: see docs/security.md.
testNeeding(["root"], "system: a symlink swapped in during requests leads nowhere", async () => {
  const { server, volume, dir, outside, untouched } = await start("system");
  await using _ = server;
  Deno.symlinkSync(outside, server.path("Share", "link"));
  Deno.symlinkSync(`${outside}/file`, server.path("Share", "dir", "link"));
  const swap = `
    const { renameat2 } = Deno.dlopen("libc.so.6", {
      renameat2: { parameters: ["i32", "buffer", "i32", "buffer", "u32"], result: "i32" },
    }).symbols;
    const [dir, link, file, fileLink] = ["dir", "link", "dir/file", "dir/link"]
      .map((name) => new TextEncoder().encode(name + "\\0"));
    console.log("swapping");
    for (let count = 0, end = Date.now() + 80000; Date.now() < end; count++) {
      renameat2(-100, dir, -100, link, 2);
      if (count % 3 === 0) renameat2(-100, file, -100, fileLink, 2);
    }`;
  const swapper = startProcess([Deno.execPath(), "eval", swap], { cwd: server.folders.Share });
  try {
    await swapper.printed(/swapping/);
    let succeeded = 0;
    const ROUNDS = 150;
    for (let round = 0; round < ROUNDS; round++) {
      succeeded += await work(volume, dir, server.users.alice);
    }
    assert.ok(succeeded > ROUNDS && succeeded < ROUNDS * 24, `${succeeded} requests succeeded`);
  } finally {
    await swapper.stop("SIGKILL");
  }
  await untouched();
});
