// The monitor and the processes under it.
import { deepStrictEqual, match, notStrictEqual, ok, strictEqual } from "node:assert";
import { bytes, outcome, READ_WRITE } from "../protocol/suite.ts";
import { processTree } from "../support/process.ts";
import { until } from "../support/run.ts";
import { afpd, alive, logged, statusOf, withServer } from "./support.ts";

const modes = ["system"];

const pidOf = async (server, wanted) =>
  (await statusOf(server)).roles.find(({ role }) => role === wanted)?.pid;

const descriptors = (pid) => [...Deno.readDirSync(`/proc/${pid}/fd`)].length;

withServer("roles that die", { modes }, async (server, step) => {
  const { client, volume } = await server.mount();
  await volume.createFile("held");
  const fork = await volume.openFork("held", READ_WRITE);
  const { id } = await volume.getParms("held");
  const ids = new Set([id]);

  for (const role of ["gate", "catalog", "directory", "verifier"]) {
    await step(`a dead ${role} is started again, and sessions carry on`, async () => {
      const pid = await pidOf(server, role);
      Deno.kill(pid, "SIGKILL");
      await until(`${role} to be gone`, () => !alive(pid));
      await fork.write(0, bytes(role));
      ids.add(await volume.createDir(role));
      strictEqual(await client.mapId("user", server.users.alice.uid), "alice");
      const fresh = await server.mount();
      strictEqual((await fresh.volume.getParms("held")).id, id);
      await fresh.client.close();
      notStrictEqual(await pidOf(server, role) ?? pid, pid);
      await logged(server, new RegExp(`(warn|error): .*${role}`));
    });
  }
  strictEqual(ids.size, 5, "no ID was given twice");

  await step("a dead session frees its locks, and takes nothing else with it", async () => {
    const doomed = await server.mount();
    await (await doomed.volume.openFork("held", READ_WRITE)).lock(0, 10);
    strictEqual(await outcome(fork.lock(0, 10)), "LockErr");
    Deno.kill((await statusOf(server)).sessions.at(-1).pid, "SIGKILL");
    await doomed.client.connection.ended;
    await until("the lock to be free", async () => await outcome(fork.lock(0, 10)) === "NoErr");
    await until("one session", async () => (await statusOf(server)).sessions.length === 1);
  });

  await step("a login works after the spare sessions have died", async () => {
    const serving = (await statusOf(server)).sessions.map(({ pid }) => pid);
    const spares = await until("a spare session", () => {
      const found = processTree(server.pid).filter((pid) =>
        !serving.includes(pid) && alive(pid) &&
        Deno.readTextFileSync(`/proc/${pid}/cmdline`).includes("--role\0session")
      );
      return found.length > 0 && found;
    });
    for (const pid of spares) Deno.kill(pid, "SIGKILL");
    await until("the spares to be gone", () => !spares.some(alive));
    await (await server.mount()).client.close();
  });

  await step("sessions that have ended leave no process and no descriptor behind", async () => {
    const holders = [server.pid, await pidOf(server, "gate"), await pidOf(server, "catalog")];
    const counts = () => [processTree(server.pid).length, ...holders.map(descriptors)];
    const before = counts();
    const ROUNDS = 12;
    for (let round = 0; round < ROUNDS; round++) {
      const { client } = await server.mount();
      if (round % 2) client.drop();
      else await client.close();
    }
    // Spares and helpers come and go, so the counts may differ by a few.
    await until(
      `the counts to return to ${before}`,
      () => counts().every((count, n) => count < before[n] + ROUNDS / 2),
    );
  });

  await step("when the monitor dies, the rest exit", async () => {
    const rest = processTree(server.pid);
    ok(rest.length >= 5);
    await server.halt("SIGKILL");
    await client.connection.ended;
    await until("every role to exit", () => !rest.some(alive));
  });

  await step("the next start finds its port, its control socket and its IDs", async () => {
    await server.start();
    strictEqual((await (await server.mount()).volume.getParms("held")).id, id);
    deepStrictEqual((await statusOf(server)).sessions.map(({ user }) => user), ["alice"]);
  });
});

withServer("a second server with the same state folder does not start", {}, async (server) => {
  const file = `${server.configPath}.second`;
  const conf = Deno.readTextFileSync(server.configPath);
  Deno.writeTextFileSync(file, conf.replace(/afp port = \d+/, "afp port = 0"));
  const { code, stderr } = await afpd(["-F", file, "--state", server.state], {
    mode: server.mode,
    signal: AbortSignal.timeout(20_000),
  });
  strictEqual(code, 1);
  match(stderr, /^afpd: another server uses .*--state.*\n$/);
  strictEqual((await statusOf(server)).pid, server.pid);
});
