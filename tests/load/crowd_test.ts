// Connections that never log in, and sessions by the hundred.
// AFPD_LOAD_SESSIONS and AFPD_LOAD_SECONDS scale the second test.
import assert from "node:assert/strict";
import { finderInfo } from "../../src/client/mod.ts";
import { descriptorsOf } from "../sandbox/support.ts";
import { testNeeding } from "../support/needs.ts";
import { processTree } from "../support/process.ts";
import { sleep } from "../support/run.ts";
import { MODES, startServer } from "../support/server.ts";

const IDLE = 1000;
const SESSIONS = Number(Deno.env.get("AFPD_LOAD_SESSIONS") ?? 20);
const SECONDS = Number(Deno.env.get("AFPD_LOAD_SECONDS") ?? 8);
/** The pause of each client between two rounds of about twenty requests. */
const PAUSE_MS = SESSIONS * 10;

const OPEN_SESSION = Uint8Array.of(0, 4, 0, 1, ...Array(12).fill(0));
/** The header of a request of 60,000 bytes, which then come one at a time. */
const LONG_REQUEST = Uint8Array.of(0, 2, 0, 2, 0, 0, 0, 0, 0, 0, 0xea, 0x60, 0, 0, 0, 0);

/** A third stay silent, a third stop after opening a session, and a third dribble. */
async function crowd(port, addressOf) {
  const { connect } = await import("node:net");
  const sockets = [];
  for (let at = 0; at < IDLE; at++) {
    const socket = connect({ host: "127.0.0.1", port, localAddress: addressOf(at) });
    await new Promise((resolve, reject) => socket.once("connect", resolve).on("error", reject));
    socket.resume();
    if (at % 3 > 0) socket.write(OPEN_SESSION);
    if (at % 3 > 1) socket.write(LONG_REQUEST);
    sockets.push(socket);
  }
  const open = () => sockets.filter((socket) => socket.readyState === "open");
  const timer = setInterval(() => {
    sockets.forEach((socket, at) =>
      at % 3 > 1 && socket.writable && socket.write(Uint8Array.of(0))
    );
  }, 100);
  return {
    open: () => open().length,
    [Symbol.dispose]() {
      clearInterval(timer);
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** The server's memory, as the sum of its processes' PSS, and its descriptors. */
function footprint(server) {
  const total = { mebibytes: 0, descriptors: 0 };
  for (const pid of processTree(server.pid)) {
    const rollup = Deno.readTextFileSync(`/proc/${pid}/smaps_rollup`);
    total.mebibytes += Math.round(rollup.match(/^Pss:\s*(\d+)/m)[1] / 1024);
    total.descriptors += descriptorsOf(pid).size;
  }
  return total;
}

async function round(volume, folder, count) {
  const name = `${folder}/${count}`, data = new Uint8Array(20_000).fill(count);
  await volume.writeFile(name, data);
  await volume.writeFile(name, "fork", { resource: true });
  await volume.setParms(name, { finderInfo: finderInfo("TEXT", "ttxt") });
  await volume.move(name, "common", `${folder} ${count}`);
  assert.deepEqual(await volume.readFile(`common/${folder} ${count}`), data);
  assert.ok((await volume.list("common")).length > 0);
  await volume.delete(`common/${folder} ${count}`);
}

for (const mode of MODES) {
  testNeeding(
    ["root"],
    `${mode}: ${IDLE} idle or dribbling connections keep nobody out`,
    async () => {
      await using server = await startServer({ mode, users: ["alice"] });
      const { volume } = await server.mount();
      for (const addresses of [10, 1]) {
        using idle = await crowd(server.port, (at) => `127.0.0.${1 + at % addresses}`);
        const started = performance.now();
        await server.mount();
        const took = Math.round(performance.now() - started);
        console.log(
          `${mode}, from ${addresses}: login in ${took} ms beside ${idle.open()} connections`,
        );
        // The server made no room by waiting for their time to run out.
        assert.ok(idle.open() >= (addresses > 1 ? IDLE : 200));
        if (addresses === 1) assert.ok(idle.open() < IDLE / 2, "one address has no limit");
        await volume.createDir(`${addresses}`);
      }
    },
  );

  testNeeding(
    ["root"],
    `${mode}: ${SESSIONS} sessions work for ${SECONDS} s and stay flat`,
    async () => {
      const global = { "max connections": SESSIONS };
      await using server = await startServer({ mode, users: ["alice"], global });
      const volumes = [];
      while (volumes.length < SESSIONS) volumes.push((await server.mount()).volume);
      await volumes[0].createDir("common");
      await Promise.all(volumes.map((volume, at) => volume.createDir(`${at}`)));

      const samples = [];
      let rounds = 0;
      for (let part = 0; part < 4; part++) {
        const end = Date.now() + SECONDS * 250;
        await Promise.all(volumes.map(async (volume, at) => {
          await sleep(at * PAUSE_MS / SESSIONS);
          do await round(volume, `${at}`, rounds++).then(() => sleep(PAUSE_MS)); while (
            Date.now() < end
          );
        }));
        samples.push(footprint(server));
      }
      console.log(`${mode}: ${rounds} rounds; after each quarter:`, JSON.stringify(samples));
      const [, half, , last] = samples;
      assert.ok(last.descriptors <= half.descriptors + 10, "descriptors leak");
      // In a short run the runtime is still growing its heap to its working size.
      assert.ok(last.mebibytes <= half.mebibytes * (SECONDS < 60 ? 1.5 : 1.1), "memory grows");
    },
  );
}
