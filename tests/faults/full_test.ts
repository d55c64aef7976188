// A full volume and a full state folder, on small ext4 filesystems; and other calls that fail.
import assert from "node:assert/strict";
import { finderInfo } from "../../src/client/mod.ts";
import { Result } from "../../src/wire/mod.ts";
import { sessionsOf } from "../sandbox/support.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { run, until } from "../support/run.ts";
import { MODES, startServer } from "../support/server.ts";

const NEEDS = ["root", "mkfs.ext4"];
const DISK_FULL = { code: Result.DiskFull };
const text = (bytes) => new TextDecoder().decode(bytes);

async function smallFilesystem(folder, mode) {
  const image = await Deno.makeTempFile();
  await run("mkfs.ext4", ["-q", "-F", "-m", "0", "-b", "1024", "-N", "4096", image, "16M"]);
  await Deno.mkdir(folder, { recursive: true });
  await run("mount", ["-o", "loop", image, folder]);
  await Deno.remove(`${folder}/lost+found`);
  await Deno.chmod(folder, mode);
}

/** Takes every free block, and gives the function that frees them. */
async function fill(folder) {
  const path = `${folder}/filler`;
  // ext4 gives back what it had set aside once the data is on disk.
  for (let pass = 0; pass < 3; pass++) {
    const how = ["bs=1k", "oflag=append", "conv=notrunc,fsync"];
    await run("dd", ["if=/dev/zero", `of=${path}`, ...how], { check: false });
    await run("sync", ["-f", folder]);
  }
  return () => Deno.remove(path).then(() => run("sync", ["-f", folder]));
}

const idsOf = async (volume) =>
  Object.fromEntries((await volume.list()).map(({ name, id }) => [name, id]));

for (const mode of MODES) {
  const start = (prepare) => startServer({ mode, users: ["alice"], prepare });

  testNeeding(NEEDS, `${mode}: a full volume lists and deletes, and writes resume`, async () => {
    await using server = await start(({ folders }) => smallFilesystem(folders.Share, 0o777));
    const { volume } = await server.mount();
    const info = finderInfo("TEXT", "ttxt");
    for (const name of ["kept", "doomed"]) {
      await volume.writeFile(name, "data");
      await volume.writeFile(name, "fork", { resource: true });
      await volume.setParms(name, { finderInfo: info });
    }
    await volume.writeFile("large", new Uint8Array(1 << 20));
    const free = await fill(server.folders.Share);

    const large = new Uint8Array(1 << 18);
    await assert.rejects(volume.writeFile("new", large), DISK_FULL);
    await assert.rejects(volume.writeFile("new", large, { resource: true }), DISK_FULL);
    await assert.rejects(volume.copyFile("large", "", "copy"), DISK_FULL);
    await assert.rejects(volume.createDir("folder"), DISK_FULL);
    const later = (await server.mount()).volume;
    const names = Object.keys(await idsOf(later));
    assert.deepEqual(names.filter((name) => name !== "new").sort(), [
      "doomed",
      "filler",
      "kept",
      "large",
    ]);
    await later.rename("kept", "same");
    await later.delete("doomed");
    assert.equal(text(await later.readFile("same", { resource: true })), "fork");
    assert.deepEqual((await later.getParms("same")).finderInfo, info);

    await free();
    await volume.writeFile("new", large);
    await volume.copyFile("large", "", "copy");
    assert.deepEqual(await later.readFile("new"), large);
  });

  testNeeding(NEEDS, `${mode}: a full state folder lists and deletes, and IDs hold`, async () => {
    await using server = await start(({ state }) => smallFilesystem(state, 0o755));
    let { volume } = await server.mount();
    for (const name of ["kept", "doomed"]) await volume.writeFile(name, "data");
    await volume.flush();
    const given = new Map();
    async function listAll() {
      const ids = await idsOf(volume);
      for (const [name, id] of Object.entries(ids)) {
        assert.equal(given.get(id) ?? name, name, `ID ${id} was given twice`);
        given.set(id, name);
      }
      return ids;
    }
    const { kept } = await listAll();
    const free = await fill(server.state);

    for (let at = 0; at < 1500; at++) {
      Deno.writeTextFileSync(server.path("Share", `host ${at}`), "");
    }
    assert.equal(Object.keys(await listAll()).length, 1502);
    await volume.delete("doomed");
    for (const write of [() => volume.writeFile("meanwhile", "data"), () => volume.flush()]) {
      await write().catch((error) => assert.equal(error.code, Result.DiskFull));
    }
    await server.restart();
    ({ volume } = await server.mount());
    assert.equal((await listAll()).kept, kept);
    await volume.delete("host 0");

    await free();
    await until("a flush", () => volume.flush().then(() => true, () => false));
    await volume.writeFile("after", "data");
    const ids = await listAll();
    await volume.flush();
    await server.halt("SIGKILL");
    await until("a start", () => server.start().then(() => true, () => false));
    ({ volume } = await server.mount());
    assert.deepEqual(await listAll(), ids);
    assert.equal(ids.kept, kept);
  });

  testNeeding(["root"], `${mode}: a corrupt catalog gives no old ID to another file`, async () => {
    await using server = await start();
    let { volume } = await server.mount();
    for (let at = 0; at < 50; at++) await volume.writeFile(`old ${at}`, "data");
    const before = await idsOf(volume);
    for (let at = 0; at < 50; at += 2) await volume.delete(`old ${at}`);
    await server.closeClients();
    await server.halt();
    const found = await run("grep", ["-rl", "^SQLite format 3", server.state]);
    for (const path of found.stdout.trim().split("\n")) {
      Deno.writeFileSync(path, Deno.readFileSync(path).fill(0xa5));
    }
    for (let at = 0; at < 50; at++) Deno.writeTextFileSync(server.path("Share", `new ${at}`), "");

    await server.start();
    ({ volume } = await server.mount());
    const after = Object.entries(await idsOf(volume));
    assert.equal(new Set(after.map(([, id]) => id)).size, 75);
    const old = Object.values(before);
    assert.deepEqual(after.filter(([name, id]) => id !== before[name] && old.includes(id)), []);
    assert.match(server.log(), /aside|rebuil/);
  });
}

testNeeding(["root", "strace"], "after a failed quota call, a new file is the user's", async () => {
  await using server = await startServer({ users: ["alice"] });
  const { volume } = await server.mount();
  const [pid] = sessionsOf(server, "alice");
  const strace = startProcess(["strace", "-p", `${pid}`, "-e", "inject=quotactl_fd:error=EIO"]);
  await strace.printed(/attached/);
  await volume.getVolumeParms();
  await strace.printed(/quotactl_fd.*INJECTED/);
  await strace.stop();
  await volume.writeFile("file", "data");
  assert.equal(Deno.statSync(server.path("Share", "file")).uid, server.users.alice.uid);
});
