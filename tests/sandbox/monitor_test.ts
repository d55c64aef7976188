// The real monitor and verifier, with a gate that lies to them.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { serve } from "../../mod.ts";
import { Result } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { until } from "../support/run.ts";

testNeeding(["root"], "the monitor starts no session on the gate's word alone", async () => {
  const folder = Deno.makeTempDirSync(), deno = Deno.execPath(), records = [];
  const rogue = fileURLToPath(new URL("rogue_gate.ts", import.meta.url));
  const script =
    `case "$*" in *"--role gate") exec ${deno} run -A ${rogue};; esac; exec ${deno} "$@"`;
  Deno.writeTextFileSync(`${folder}/deno`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  Object.defineProperty(Deno, "execPath", { value: () => `${folder}/deno` });
  await using server = await serve({
    folder: Deno.makeTempDirSync(),
    state: `${folder}/state`,
    accounts: [{ name: "ada", password: "secret" }],
    options: { "afp listen": "127.0.0.1", "afp port": 0, zeroconf: false },
    log: (record) => records.push(record),
  });
  const users = async () => (await server.status()).sessions.map(({ user }) => user);

  using sockets = new DisposableStack();
  async function outcome(trick) {
    const socket = sockets.use(await Deno.connect({ hostname: "127.0.0.1", port: server.port }));
    await socket.write(Uint8Array.of(trick));
    const reply = new Uint8Array(16), count = await socket.read(reply).catch(() => null);
    if (count === null) return "closed";
    return reply[0] === 1 ? "session" : Number(new TextDecoder().decode(reply.subarray(0, count)));
  }

  // No voucher, a made-up one, a wrong password, and a method that is not on.
  for (const trick of [0, 1, 2, 3]) assert.equal(await outcome(trick), Result.UserNotAuth);
  assert.deepEqual(await users(), []);
  // A true proof works, once.
  assert.deepEqual([await outcome(4), await outcome(5)], ["session", Result.UserNotAuth]);
  // Naming an account is not in the gate's table, and costs it its life.
  assert.equal(await outcome(6), "closed");
  assert.deepEqual(await users(), ["ada"]);
  await until("the log", () => records.some(({ message }) => message === "a role broke the rules"));
});
