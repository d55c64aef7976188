// mod.ts, as a program that embeds the server uses it.
import assert from "node:assert/strict";
import { AfpClient, getStatus, serve } from "../../mod.ts";
import { testNeeding } from "../support/needs.ts";
import { processTree } from "../support/process.ts";
import { until } from "../support/run.ts";
import { MODES, needsOf } from "../support/server.ts";

for (const mode of MODES) {
  testNeeding(
    needsOf(mode),
    `${mode}: a server with supplied accounts and a subscriber`,
    async () => {
      const folder = Deno.realPathSync(Deno.makeTempDirSync()), records = [];
      Deno.chmodSync(folder, 0o777);
      const server = await serve({
        folder,
        mode,
        state: Deno.makeTempDirSync(),
        accounts: [{ name: "ada", password: "secret", groups: ["staff"] }, {
          name: "eve",
          password: "x",
        }],
        options: {
          "afp listen": "127.0.0.1",
          "afp port": 0,
          "volume name": "Notes",
          "valid users": "@staff",
          zeroconf: false,
        },
        log: (record) => records.push(record),
      });
      const at = { hostname: "127.0.0.1", port: server.port };
      const logIn = async (user, password) => {
        const client = await AfpClient.connect(at);
        await client.login({ user, password });
        return client;
      };
      const events = [];
      try {
        await assert.rejects(logIn("ada", "wrong"));
        await assert.rejects((await logIn("eve", "x")).openVolume("Notes"));
        const unsubscribe = server.subscribe((event) => events.push(event));
        await (await (await logIn("ada", "secret")).openVolume("Notes")).createDir("new");
        await until("the events", () => events.length === 2);
        unsubscribe();
        assert.equal((await server.status()).sessions.length, 2);
      } finally {
        await server.stop();
      }
      assert.deepEqual(events, [
        { kind: "login", path: "", user: "ada" },
        { kind: "dcre", path: `${folder}/new`, user: "ada" },
      ]);
      assert.ok(records.some(({ message }) => message === "login failed"));
      await assert.rejects(getStatus(at));
      assert.deepEqual(processTree(Deno.pid), [Deno.pid]);
    },
  );
}
