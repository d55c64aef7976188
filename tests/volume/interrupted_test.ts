// Moves and exchanges that stop dead after each of their steps, and moves between filesystems.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { finderInfo } from "../../src/client/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";
import { startServer } from "../support/server.ts";

const RESOURCE = { resource: true };
const text = (bytes) => new TextDecoder().decode(bytes);

async function store(volume, name, content, type) {
  await volume.writeFile(name, content);
  await volume.writeFile(name, `${content} fork`, RESOURCE);
  await volume.setParms(name, { finderInfo: finderInfo(type, "test") });
}

async function look(volume, name) {
  const { id, finderInfo } = await volume.getParms(name);
  const forks = [await volume.readFile(name), await volume.readFile(name, RESOURCE)].map(text);
  return { id, type: text(finderInfo.subarray(0, 4)), forks };
}

/** Has strace kill the process that serves `act` as it enters its `nth` call of this kind. */
async function killedAt(server, calls, nth, act) {
  const { volume } = await server.mount();
  const pid = server.mode === "portable" ? server.pid : await sessionPid(server);
  const inject = `inject=${calls}:signal=KILL:when=${nth}`;
  const tracer = new Deno.Command("strace", {
    args: ["-p", `${pid}`, "-o", "/dev/null", "-e", `trace=${calls}`, "-e", inject],
    stderr: "piped",
  }).spawn();
  const errors = tracer.stderr.getReader();
  ok(text((await errors.read()).value).includes("attached"));
  const survived = await act(volume).then(() => true, () => false);
  if (survived) tracer.kill();
  await tracer.status;
  await errors.cancel();
  await server.closeClients();
  if (!survived && server.mode === "portable") await server.restart();
  return !survived;
}

async function sessionPid(server) {
  const connections = await run("ss", ["-Htnp", "state", "established", `sport = ${server.port}`]);
  return [...connections.stdout.matchAll(/pid=(\d+)/g)].at(-1)[1];
}

const RENAMES = "?rename,?renameat,renameat2";

for (const [mode, ea] of [["system", "sys"], ["system", "ad"], ["portable", "ad"]]) {
  testNeeding(
    ["root", "strace"],
    `a killed exchange is all or nothing: ${mode}, ${ea}`,
    async () => {
      await using server = await startServer({
        mode,
        users: ["alice"],
        volumes: { Share: { ea } },
      });
      let kills = 0;
      for (let nth = 1; nth < 10; nth++) {
        const [a, b] = [`a${nth}`, `b${nth}`];
        let { volume } = await server.mount();
        await store(volume, a, "old", "AAAA");
        await store(volume, b, "new", "BBBB");
        const before = [await look(volume, a), await look(volume, b)];
        await volume.flush();
        await server.closeClients();
        const killed = await killedAt(server, RENAMES, nth, (volume) => volume.exchange(a, b));
        ({ volume } = await server.mount());
        const [first, second] = nth === 1 ? before : before.toReversed();
        deepStrictEqual(await look(volume, a), { ...before[0], forks: first.forks });
        deepStrictEqual(await look(volume, b), { ...before[1], forks: second.forks });
        strictEqual((await volume.list()).length, 2 * nth);
        await server.closeClients();
        if (!killed) break;
        kills++;
      }
      ok(kills >= 2);
    },
  );

  testNeeding(
    ["root", "strace"],
    `a killed move takes the fork along: ${mode}, ${ea}`,
    async () => {
      await using server = await startServer({
        mode,
        users: ["alice"],
        volumes: { Share: { ea } },
      });
      let { volume } = await server.mount();
      await volume.createDir("folder");
      await store(volume, "file", "data", "AAAA");
      const before = await look(volume, "file");
      await volume.flush();
      await server.closeClients();
      ok(await killedAt(server, RENAMES, 2, (volume) => volume.move("file", "folder", "moved")));
      ({ volume } = await server.mount());
      deepStrictEqual(await look(volume, "folder/moved"), before);
    },
  );
}

for (const mode of ["system", "portable"]) {
  testNeeding(["root"], `a tree moves to another filesystem in the volume: ${mode}`, async () => {
    await using server = await startServer({
      mode,
      users: ["alice"],
      async prepare(server) {
        await Deno.mkdir(server.path("Share", "other"));
        await run("mount", ["-t", "tmpfs", "tmpfs", server.path("Share", "other")]);
      },
    });
    const { volume } = await server.mount();
    await volume.createDir("tree");
    await volume.createDir("tree/inner");
    const names = ["tree/one", "tree/two", "tree/inner/three"];
    const before = [];
    for (const name of names) {
      await store(volume, name, name, "AAAA");
      before.push(await look(volume, name));
    }
    await volume.move("tree", "other");
    for (const name of names) deepStrictEqual(await look(volume, `other/${name}`), before.shift());
    deepStrictEqual((await volume.list()).map(({ name }) => name), ["other"]);
  });
}
