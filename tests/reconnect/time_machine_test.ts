// A backup as Time Machine makes one, over a connection that keeps breaking; and what it relies on.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { connect, createServer } from "node:net";
import { finderInfo, XattrFlag } from "../../src/client/mod.ts";
import { OpenMode, VolumeAttribute } from "../../src/wire/mod.ts";
import { bytes, hostFile, outcome, READ_WRITE, refused, text } from "../protocol/suite.ts";
import { statusOf, withServer } from "../server/support.ts";
import { startProcess } from "../support/process.ts";
import { seeded } from "../support/random.ts";
import { until } from "../support/run.ts";

const MIB = 1 << 20;
const BAND = 8 * MIB;
const CUTS = 100;
const REPLY = /(sendto|write)\(\d+<TCP/;
const BUNDLE = "Mac.sparsebundle";
const EXCLUSIVE = { mode: READ_WRITE.mode | OpenMode.DenyRead | OpenMode.DenyWrite };

const sha256 = (data) => createHash("sha256").update(data).digest("hex");

/** Passes bytes on. Once `cutAfter` has named a count, it breaks the connection at that byte. */
async function cuttingProxy(port) {
  const proxy = { cuts: 0, armed: null };
  const listener = createServer((client) => {
    const server = connect(port, "127.0.0.1");
    const relay = (from, to, way) =>
      from.setNoDelay(true).on("error", () => {}).on("close", () => to.end()).on("data", (data) => {
        const { armed } = proxy;
        if (armed?.way !== way || (armed.left -= data.length) >= 0) return to.write(data);
        proxy.armed = null;
        proxy.cuts++;
        from.removeAllListeners("data");
        // The server is not always told: its socket may stay open and silent.
        if (armed.silently) client.removeAllListeners("close");
        to.write(data.subarray(0, data.length + armed.left), () => client.destroy());
      });
    relay(client, server, "request");
    relay(server, client, "reply");
  });
  await new Promise((listening) => listener.listen(0, "127.0.0.1", listening));
  listener.unref();
  return Object.assign(proxy, { port: listener.address().port });
}

withServer("a backup survives 100 cuts", {
  volumes: { Backups: { "time machine": true } },
}, async (server) => {
  const random = seeded(6), proxy = await cuttingProxy(server.port);
  const { client, volume } = await server.mount("Backups", "alice", { port: proxy.port });
  await client.allowReconnect({ attempts: 5 });
  assert.ok(volume.parameters.attributes & VolumeAttribute.TimeMachineLockSteal);

  await volume.createDir(BUNDLE);
  const bandsId = await volume.createDir(`${BUNDLE}/bands`);
  await volume.setParms(BUNDLE, { finderInfo: finderInfo("bndl", "ddsk") });
  await volume.createFile(`${BUNDLE}/token`);
  const token = await volume.openFork(`${BUNDLE}/token`, EXCLUSIVE);
  await token.lock(0, -1);

  /** Runs a step, with a cut somewhere in its request or its reply two times out of three. */
  async function risky(requestSize, step) {
    if (proxy.cuts < CUTS && random.below(3) > 0) {
      const way = random.pick(["request", "reply"]);
      const left = random.below(way === "request" ? requestSize : 16);
      proxy.armed = { way, left, silently: random.below(2) === 0 };
    }
    const result = await step();
    assert.equal(proxy.armed, null);
    // The client asks for a new token once it is back.
    await client.getServerParms();
    return result;
  }

  const noise = random.bytes(MIB + 4096), model = [];
  for (let band = 0; proxy.cuts < CUTS || band < 8; band++) {
    const path = `${BUNDLE}/bands/${band.toString(16)}`, content = new Uint8Array(BAND);
    await risky(20, () => volume.createFile(`${path}.tmp`));
    await risky(20, () => volume.rename(`${path}.tmp`, band.toString(16)));
    const fork = await risky(20, () => volume.openFork(path, EXCLUSIVE));
    for (let offset = 0; offset < BAND; offset += MIB) {
      const data = noise.subarray(random.below(4096)).subarray(0, MIB);
      content.set(data, offset);
      // A write from the end would show if it were carried out twice.
      await risky(MIB, () => fork.write(0, data, { fromEnd: true }));
    }
    await risky(16, () => fork.sync());
    await risky(
      20,
      () => volume.setXattr(BUNDLE, `com.apple.backupd.${band}`, bytes(path), XattrFlag.Create),
    );
    await risky(16, () => fork.close());
    await risky(16, () => volume.syncDir(bandsId));
    model.push([path, sha256(content)]);
  }

  assert.deepEqual([proxy.cuts, client.reconnects], [CUTS, CUTS]);
  const other = await server.mount();
  await refused(other.volume.openFork(`${BUNDLE}/token`), "DenyConflict");
  await token.unlock(0, -1);
  for (const [band, [path, checksum]] of model.entries()) {
    assert.equal(sha256(Deno.readFileSync(server.path("Backups", path))), checksum, path);
    assert.equal(text((await volume.getXattr(BUNDLE, `com.apple.backupd.${band}`)).data), path);
  }
  assert.equal((await other.volume.list(`${BUNDLE}/bands`)).length, model.length);
  await until("two sessions", async () => (await statusOf(server)).sessions.length === 2);
});

withServer(
  "syncs",
  { needs: ["root", "strace"], global: { tickleval: 1 } },
  async (server, step) => {
    const { client, volume } = await server.mount();
    const folder = await volume.createDir("folder");
    await volume.createFile("folder/band");
    const fork = await volume.openFork("folder/band", READ_WRITE);
    const { sessions: [{ pid }], roles } = await statusOf(server);
    const pids = [pid, ...roles.filter(({ role }) => role === "catalog").map(({ pid }) => pid)];

    async function traced(flags, work) {
      const attach = pids.flatMap((pid) => ["-p", `${pid}`]);
      const strace = startProcess(["strace", "-f", "-yy", ...attach, ...flags]);
      for (const pid of pids) await strace.printed(RegExp(`Process ${pid} attached`));
      await work(strace);
      await strace.stop();
      return strace.output().split("\n");
    }

    const commands = {
      FPFlushFork: [() => fork.flush(), /band>/],
      FPSyncFork: [() => fork.sync(), /band>/],
      FPSyncDir: [() => volume.syncDir(folder), /folder>/],
    };
    for (const [name, [command, target]] of Object.entries(commands)) {
      await step(`${name} is answered after the fsync of its data and of the IDs`, async () => {
        await fork.write(0, bytes(name));
        await volume.createDir(name);
        // With -z a call is printed when it has returned.
        const lines = await traced(
          ["-z", "-e", "trace=fsync,fdatasync,sendto,write"],
          async (strace) => {
            await command();
            await strace.printed(REPLY);
          },
        );
        const at = (...tests) => lines.findIndex((line) => tests.every((test) => test.test(line)));
        const reply = at(REPLY);
        for (const synced of [target, /catalogs\//]) {
          const sync = at(/f(data)?sync\(/, synced);
          assert.ok(sync >= 0 && sync < reply, `${synced}\n${lines.join("\n")}`);
        }
      });
    }

    await step("tickles go on during a long sync", async () => {
      await fork.write(0, bytes("more"));
      const before = client.connection.tickles;
      const slow = [
        "-P",
        server.path("Share", "folder/band"),
        "-e",
        "inject=fsync:delay_exit=3500000",
      ];
      await traced(slow, () => fork.sync());
      assert.ok(client.connection.tickles >= before + 2);
    });
  },
);

withServer("size limits", {
  volumes: {
    Soft: { "vol size limit": 1000 },
    Hard: { "vol size limit": 4, "vol size hard limit": true },
  },
}, async (server, step) => {
  await step("bands and plain files both count", async () => {
    Deno.mkdirSync(server.path("Soft", BUNDLE, "bands"), { recursive: true });
    for (let band = 0; band < 10; band++) {
      hostFile(server.path("Soft", BUNDLE, "bands", `${band}`), new Uint8Array(BAND).fill(1));
    }
    hostFile(server.path("Soft", "plain"), new Uint8Array(100 * MIB).fill(1));
    const { volume } = await server.mount("Soft");
    const { extBytesTotal, extBytesFree } = await volume.getVolumeParms();
    assert.equal(extBytesTotal, 1000 * MIB);
    assert.ok(Math.abs(extBytesFree / MIB - 820) < 1, `${extBytesFree / MIB} MiB free`);
    await volume.delete("plain");
    assert.ok(Math.abs((await volume.getVolumeParms()).extBytesFree / MIB - 920) < 1);
  });

  await step("a hard limit answers DiskFull until there is room", async () => {
    const { volume } = await server.mount("Hard");
    const data = new Uint8Array(3 * MIB);
    await volume.writeFile("first", data);
    await refused(volume.writeFile("second", data), "DiskFull");
    await refused(volume.copyFile("first", "", "copy"), "DiskFull");
    await volume.delete("first");
    assert.equal(await outcome(volume.writeFile("second", data)), "NoErr");
  });
});
