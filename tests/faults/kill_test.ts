// kill -9 on a random role, again and again, under a write load. AFPD_KILL_ROUNDS sets how often.
import assert from "node:assert/strict";
import { finderInfo } from "../../src/client/mod.ts";
import { OpenMode } from "../../src/wire/mod.ts";
import { isRunning, rolesOf, sessionsOf } from "../sandbox/support.ts";
import { testNeeding } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { sleep, until } from "../support/run.ts";
import { startServer } from "../support/server.ts";

const ROUNDS = Number(Deno.env.get("AFPD_KILL_ROUNDS") ?? 12);
const WRITERS = 3;
const INFO = finderInfo("TEXT", "ttxt");

const contentOf = (name, resource) =>
  new TextEncoder().encode(`${name} ${resource}\n`.repeat(1 + name.length * 37 % 400));

/** What the clients have been told, and so may rely on. */
class Ledger {
  names = new Map();
  flushed = new Map();
  twice = [];

  saw(name, id) {
    if (this.names.has(id)) this.twice.push(`${id} for ${this.names.get(id)} and ${name}`);
    this.names.set(id, name);
  }
}

async function store(volume, ledger, name, keep) {
  await volume.createFile(name);
  const { id } = await volume.getParms(name);
  ledger.saw(name, id);
  // Deleting frees inode numbers for later files, which must not inherit the IDs.
  if (!keep) return await volume.delete(name);
  await volume.setParms(name, { finderInfo: INFO });
  for (const resource of [false, true]) {
    const fork = await volume.openFork(name, { resource, mode: OpenMode.Write });
    await fork.writeAll(contentOf(name, resource));
    await fork.flush();
    if (resource) ledger.flushed.set(name, id);
    await fork.close();
  }
}

function startWriter(server, ledger, label) {
  const writer = { stored: 0, running: true, lastError: null };
  writer.done = (async () => {
    for (let count = 0; writer.running;) {
      let client;
      try {
        const mount = await server.mount();
        client = mount.client;
        while (writer.running) {
          const folder = `${label}-${count++}`;
          ledger.saw(folder, await mount.volume.createDir(folder));
          for (let file = 0; file < 20 && writer.running; file++) {
            await store(mount.volume, ledger, `${folder}/${file}`, file % 3 > 0);
            writer.stored++;
          }
        }
      } catch (error) {
        writer.lastError = error;
        await sleep(50);
      }
      client?.drop();
    }
  })();
  return writer;
}

testNeeding(["root"], `${ROUNDS} kills lose no flushed byte and give no ID twice`, async () => {
  await using server = await startServer({ users: ["alice"] });
  const random = seeded(7), ledger = new Ledger(), kills = {};
  const writers = Array.from({ length: WRITERS }, (_, at) => startWriter(server, ledger, `w${at}`));
  async function allWrite(after) {
    const before = writers.map(({ stored }) => stored);
    await until(
      `writes after ${after}`,
      () => writers.every((w, at) => w.stored > before[at] + 1),
      90,
    )
      .catch((error) => {
        const causes = writers.map(({ lastError }) => lastError).join("\n");
        throw new Error(`${error.message}\n${causes}\n${server.log().slice(-3000)}`);
      });
  }

  try {
    await allWrite("the start");
    for (let round = 0; round < ROUNDS; round++) {
      await sleep(random.below(40));
      const roles = rolesOf(server);
      const kinds = [...new Set(roles.map(({ role }) => role))].sort();
      const kind = kinds.find((kind) => !kills[kind]) ?? random.pick(kinds);
      const pids = roles.filter(({ role }) => role === kind).map(({ pid }) => pid);
      const victim = random.pick(kind === "session" ? sessionsOf(server, "alice") : pids);
      kills[kind] = (kills[kind] ?? 0) + 1;
      Deno.kill(victim, "SIGKILL");
      await until("its end", () => !isRunning(victim));
      if (kind === "monitor") {
        await until(
          "the roles to follow the monitor",
          () => !roles.some(({ pid }) => isRunning(pid)),
        );
        await server.halt();
        await server.start();
      }
      await allWrite(`round ${round}, the ${kind}`);
    }
  } finally {
    for (const writer of writers) writer.running = false;
    await Promise.all(writers.map(({ done }) => done));
  }

  await server.restart();
  const { volume } = await server.mount();
  for (const [name, id] of ledger.flushed) {
    const item = await volume.getParms(name);
    assert.deepEqual([item.id, item.finderInfo], [id, INFO], name);
    for (const resource of [false, true]) {
      assert.deepEqual(await volume.readFile(name, { resource }), contentOf(name, resource), name);
    }
  }
  for (const folder of await volume.list()) {
    const items = (await volume.list(folder.name)).map((
      { id, name },
    ) => [id, `${folder.name}/${name}`]);
    for (const [id, name] of [[folder.id, folder.name], ...items]) {
      assert.equal(ledger.names.get(id) ?? name, name, `ID ${id}`);
    }
  }
  assert.deepEqual(ledger.twice, []);
  for (const role of ["monitor", "gate", "session", "catalog"]) assert.ok(kills[role], role);
  console.log(`${ledger.flushed.size} files flushed, ${ledger.names.size} IDs; killed:`, kills);
});

testNeeding(["root"], "a session carries on when any other role but the monitor dies", async () => {
  await using server = await startServer({ users: ["alice"] });
  const { client, volume } = await server.mount();
  await volume.writeFile("open", "text");
  const fork = await volume.openFork("open");
  await client.mapId("user", 0);
  const others = rolesOf(server).filter(({ role }) => role !== "monitor" && role !== "session");
  assert.ok(others.length >= 3);
  for (const { pid, role } of others) {
    // The verifier's helpers end with it.
    if (!isRunning(pid)) continue;
    Deno.kill(pid, "SIGKILL");
    await until("its end", () => !isRunning(pid));
    await volume.createDir(`after ${pid}`);
    assert.equal((await fork.readAll()).length, 4);
    await until(`a name after the ${role}`, () => client.mapId("user", 1).catch(() => null));
    await until(`a login after the ${role}`, () => server.connect().catch(() => null));
  }
});
