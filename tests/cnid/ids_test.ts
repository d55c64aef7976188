// IDs as a client sees them, on real filesystems.
import { deepStrictEqual, match, notStrictEqual, ok, rejects, strictEqual } from "node:assert";
import { at, finderInfo } from "../../src/client/mod.ts";
import { Result } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";
import { MODES, needsOf, startServer } from "../support/server.ts";
import { layNetatalkState, SIGNATURE, snapshot } from "./netatalk_files.ts";
import { allIds, catalogFolder, idOf, onHost } from "./served.ts";
import { scratch } from "./support.ts";

const users = ["alice"];
const INFO = { finderInfo: finderInfo("TEXT", "ttxt") };

for (const mode of MODES) {
  testNeeding(needsOf(mode), `${mode}: IDs through changes on the host and restarts`, async (t) => {
    await using server = await startServer({ mode, users });
    const share = server.folders.Share;
    let { volume } = await server.mount();

    await t.step("they follow renames and moves, asked by name or by ID", async () => {
      await onHost(share, "mkdir -p a/b c; touch a/b/f g");
      const ids = await allIds(volume);
      await onHost(share, "mv a/b c/moved; mv g a/renamed");
      strictEqual(await idOf(volume, at(ids["a/b"], "f")), ids["a/b/f"]);
      const found = await volume.resolveId(ids.g);
      deepStrictEqual([found.name, found.parentId], ["renamed", ids.a]);
      strictEqual(await idOf(volume, "c/moved"), ids["a/b"]);
    });

    await t.step("a new file on a used inode gets a new ID, and the old one is void", async () => {
      const seen = new Set();
      for (let round = 0; round < 20; round++) {
        const name = `reused ${round >> 2}`;
        Deno.writeTextFileSync(`${share}/${name}`, "");
        const id = await idOf(volume, name);
        ok(!seen.has(id));
        seen.add(id);
        Deno.removeSync(`${share}/${name}`);
        // Deno's API shows no generation, so portable mode needs the birth time to differ.
        if (mode === "portable") await new Promise((done) => setTimeout(done, 12));
      }
      await onHost(share, "touch 'reused 4'");
      for (const id of seen) await rejects(volume.resolveId(id), { code: Result.IDNotFound });
    });

    await t.step("a copy that brings the original's metadata gets an ID of its own", async () => {
      await volume.setParms("c", INFO);
      const id = await idOf(volume, "c");
      await onHost(share, "cp -a c copy");
      notStrictEqual(await idOf(volume, "copy"), id);
      strictEqual(await idOf(volume, "c"), id);
    });

    await t.step("they are the same after kill -9, and so are the icons", async () => {
      const key = { creator: "ttxt", type: "TEXT", iconType: 1 };
      const bitmap = new Uint8Array(256).fill(3);
      await (await volume.openDesktop()).addIcon(key, bitmap);
      await volume.createDir("last");
      const ids = await allIds(volume);
      await server.halt("SIGKILL");
      await server.restart();
      ({ volume } = await server.mount());
      deepStrictEqual(await allIds(volume), ids);
      deepStrictEqual(await (await volume.openDesktop()).getIcon(key), bitmap);
    });

    await t.step("a corrupt catalog is set aside, and no ID goes to another item", async () => {
      const ids = await allIds(volume);
      await server.closeClients();
      await server.halt();
      for (const name of ["catalog.sqlite", "journal"]) {
        Deno.writeTextFileSync(`${catalogFolder(server)}/${name}`, "noise ".repeat(5000));
      }
      await onHost(share, "touch 0 1 2");
      await server.start();
      ({ volume } = await server.mount());
      await volume.createFile("writable");
      const now = await allIds(volume);
      strictEqual(now.c, ids.c);
      for (const [path, id] of Object.entries(now)) {
        ok(id === ids[path] || !Object.values(ids).includes(id), path);
      }
      match(Deno.readTextFileSync(`${catalogFolder(server)}/damaged.sqlite`), /^noise/);
      await server.process.printed(/catalog is damaged/);
    });
  });

  testNeeding(needsOf(mode), `${mode}: adoption, and volumes without a store`, async (t) => {
    using netatalk = scratch();
    const broken = { "vol dbpath": "/dev/null/db" };
    await using server = await startServer({
      mode,
      users,
      global: { hostname: "box", "netatalk state": netatalk.path },
      volumes: {
        Old: {},
        Disc: { "cnid scheme": "last" },
        Broken: broken,
        Backup: { ...broken, "time machine": true },
      },
      start: false,
    });
    for (const folder of Object.values(server.folders)) await onHost(folder, "mkdir d; touch d/f");
    const inode = (path) => Deno.statSync(server.path("Old", path)).ino;
    const rows = [[40, 2, "d", inode("d")], [17, 40, "f", inode("d/f")]];
    const path = server.folders.Old;
    layNetatalkState(netatalk.path, { name: "old", path, hostname: "box", rows }).database.close();
    const before = snapshot(netatalk.path);
    await server.start();
    const client = await server.connect();

    await t.step("Netatalk's IDs and signature are served, and its files stay", async () => {
      const volume = await client.openVolume("Old");
      strictEqual((await volume.resolveId(17)).name, "f");
      deepStrictEqual(await allIds(volume), { d: 40, "d/f": 17 });
      strictEqual((await client.getServerInfo()).signature.toHex().toUpperCase(), SIGNATURE);
      deepStrictEqual(snapshot(netatalk.path), before);
    });

    await t.step("with last, or a store that cannot open, the volume is read-only", async () => {
      for (const name of ["Disc", "Broken"]) {
        const volume = await client.openVolume(name);
        const ids = await allIds(volume);
        strictEqual((await volume.resolveId(ids["d/f"])).parentId, ids.d);
        await rejects(volume.createFile("new"), { code: Result.VolLocked });
      }
      match(await client.getMessage("server"), /Broken.*read-only/);
    });

    await t.step("a Time Machine volume refuses to mount instead", async () => {
      await rejects(client.openVolume("Backup"), { name: "AfpError" });
      await server.process.printed(/Time Machine volume is refused/);
    });
  });
}

testNeeding(
  ["root", "mkfs.ext4"],
  "IDs outlast a new device number, a read-only disk and a change of mode",
  async () => {
    using disk = scratch();
    await onHost(
      disk.path,
      `chmod 755 .; mkdir share spare; truncate -s 8M image; mkfs.ext4 -q -I 256 image
     mount -o loop image share; cd share; rmdir lost+found
     mkdir -p a/b; touch a/b/f g; mount -o remount,ro .`,
    );
    const path = `${disk.path}/share`;
    try {
      await using server = await startServer({ users, volumes: { Share: { path } } });
      const ids = await allIds((await server.mount()).volume);
      strictEqual(Object.keys(ids).length, 4);
      const { dev } = Deno.statSync(path);
      await server.closeClients();
      await server.halt();
      // The copy is attached while the original still is, so it gets another device.
      await onHost(disk.path, "cp image copy; mount -o loop,ro copy spare; umount share");
      await onHost(disk.path, "mount --bind spare share; umount spare");
      notStrictEqual(Deno.statSync(path).dev, dev);
      await server.start();
      deepStrictEqual(await allIds((await server.mount()).volume), ids);
      await server.restart({ mode: "portable" });
      deepStrictEqual(await allIds((await server.mount("Share", null)).volume), ids);
      await server.restart({ mode: "system" });
      deepStrictEqual(await allIds((await server.mount()).volume), ids);
    } finally {
      await run("umount", ["-l", path]);
    }
  },
);

testNeeding(["root"], "the state may lie below a folder that only root can enter", async () => {
  using closed = scratch();
  await using server = await startServer({ users, start: false });
  server.state = `${closed.path}/state`;
  await server.start();
  const id = await (await server.mount()).volume.createDir("kept");
  await server.restart();
  strictEqual(await idOf((await server.mount()).volume, "kept"), id);
});
