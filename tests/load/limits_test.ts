// Each stated limit: what lies beyond it is refused, and the session or the server goes on.
import assert from "node:assert/strict";
import { MOST_FORKS, MOST_LOCKS } from "../../src/afp/fork_table.ts";
import { at } from "../../src/client/mod.ts";
import { parseConfig } from "../../src/config/mod.ts";
import { encodeDsiFrame } from "../../src/server/dsi/frame.ts";
import { WaitingRoom } from "../../src/server/dsi/waiting_room.ts";
import * as limits from "../../src/server/limits.ts";
import { DEEPEST_PATH } from "../../src/volume/children.ts";
import { LARGEST_XATTR } from "../../src/volume/xattrs.ts";
import { AfpError, DsiCommand, OpenMode, Result } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { until } from "../support/run.ts";
import { MODES, startServer } from "../support/server.ts";

/** Repeats a request until it is refused, and gives how many succeeded, and the refusal. */
async function exhaust(most, request) {
  for (let count = 0; count <= most + 1; count++) {
    const refusal = await request(count).then(() => null, (error) => error);
    if (refusal) return [count, refusal instanceof AfpError ? refusal.code : refusal];
  }
  assert.fail("there is no limit");
}

for (const mode of MODES) {
  testNeeding(["root"], `${mode}: limits`, async (t) => {
    const global = { "max connections": 2 };
    await using server = await startServer({ mode, users: ["alice"], global });
    const { volume } = await server.mount();
    await volume.writeFile("file", "text");

    await t.step("a large frame before login is refused at its header", async () => {
      using socket = await Deno.connect({ hostname: server.hostname, port: server.port });
      const header = { flags: 0, command: DsiCommand.Command, id: 1, code: 0 };
      await socket.write(
        encodeDsiFrame({ ...header, length: limits.MAX_LOGIN_FRAME + 1 }, new Uint8Array()),
      );
      assert.equal(await socket.read(new Uint8Array(16)).catch(() => null), null);
    });

    await t.step("max connections, and the frame size after login", async () => {
      const second = await server.connect();
      await assert.rejects(server.mount());
      await assert.rejects(second.request(new Uint8Array(limits.frameLimit(second.quantum) + 1)));
      await until("its place", () => server.connect().catch(() => null));
    });

    await t.step("open forks", async () => {
      const forks = [];
      const result = await exhaust(
        MOST_FORKS,
        async () => forks.push(await volume.openFork("file")),
      );
      assert.equal(result[1], Result.TooManyFilesOpen);
      assert.ok(result[0] > 1000 && result[0] <= MOST_FORKS, `${result[0]} forks`);
      await Promise.all(forks.map((fork) => fork.close()));
    });

    await t.step("locks", async () => {
      const forks = [];
      for (let file = 0; file < 64; file++) {
        await volume.createFile(`locked ${file}`);
        forks.push(await volume.openFork(`locked ${file}`, { mode: OpenMode.Write }));
      }
      const result = await exhaust(MOST_LOCKS, (count) => forks[count % 64].lock(count, 1));
      assert.deepEqual(result, [MOST_LOCKS, Result.NoMoreLocks]);
      await Promise.all(forks.map((fork) => fork.close()));
    });

    await t.step("path depth", async () => {
      let dir = 2;
      const [depth] = await exhaust(
        DEEPEST_PATH,
        async () => dir = await volume.createDir(at(dir, "d")),
      );
      assert.ok(depth >= DEEPEST_PATH - 1);
    });

    await t.step("the size of an attribute", async () => {
      await assert.rejects(
        volume.setXattr("file", "key", new Uint8Array(LARGEST_XATTR + 1)),
        AfpError,
      );
      assert.deepEqual((await volume.listXattrs("file")).names, []);
    });

    await t.step("the size of an ACL", async () => {
      const entry = { uuid: new Uint8Array(16).fill(1), flags: 1, rights: 2 };
      const acl = { flags: 0, entries: Array(5000).fill(entry) };
      await assert.rejects(volume.setAcl("file", { acl }), AfpError);
    });

    assert.equal((await volume.readFile("file")).length, 4);
  });
}

Deno.test("a connection that does not log in is closed when its time is up", () => {
  const { setTimeout } = globalThis;
  let timer, closed = false;
  globalThis.setTimeout = (action, delay) => void (timer = { action, delay });
  try {
    new WaitingRoom().enter({ remote: { address: "127.0.0.1" }, close: () => closed = true });
  } finally {
    globalThis.setTimeout = setTimeout;
  }
  assert.deepEqual([timer.delay, closed], [limits.LOGIN_SECONDS * 1000, false]);
  timer.action();
  assert.ok(closed);
});

Deno.test("the size of the configuration", () => {
  const { findings } = parseConfig(`[Global]\n${"# comment\n".repeat(200_000)}`);
  assert.match(findings[0].message, /may not be larger than 1 MiB/);
});
