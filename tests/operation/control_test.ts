// The commands that act on a running server.
import assert from "node:assert/strict";
import { getStatus } from "../../src/client/mod.ts";
import { OpenMode } from "../../src/wire/mod.ts";
import { bytes, outcome, READ_WRITE } from "../protocol/suite.ts";
import { afpd, control, logged, withServer } from "../server/support.ts";
import { run, until } from "../support/run.ts";
import { freePort } from "../support/server.ts";

const metricsPort = freePort();
const Attention = { Shutdown: 0x8000, Message: 0x2000 };
const attention = (client, bit) =>
  until("an attention", () => client.attentions.find((code) => code & bit && code !== 0x3001));

withServer("operation", {
  needs: ["root"],
  users: ["alice", "bob"],
  global: { "metrics listen": `127.0.0.1:${metricsPort}`, "advertise ssh": true, fqdn: "a.test" },
}, async (server, step) => {
  const alice = await server.mount(), bob = await server.mount("Share", "bob");
  await alice.volume.createFile("plan\n.txt");
  const mode = READ_WRITE.mode | OpenMode.DenyWrite;
  const fork = await alice.volume.openFork("plan\n.txt", { mode });
  await fork.lock(5, 10);

  await step("status shows sessions, volumes, files and locks", async () => {
    const { stdout } = await control(server, "status");
    assert.match(stdout, /^Session 1: alice from 127\.0\.0\.1:\d+, AFP 3\.4, active/m);
    assert.match(
      stdout,
      /plan\\u000a\.txt, data fork: read, write, deny write\n +locked from 5 to 15/,
    );
    const { sessions, mode } = JSON.parse((await control(server, "status", "--json")).stdout);
    assert.deepEqual([mode, ...sessions.map(({ user }) => user)], [server.mode, "alice", "bob"]);
    assert.deepEqual(sessions[0].open[0].forks[0].locks, [{ start: "5", end: "15" }]);
  });

  await step("only the administrator can open the socket", async () => {
    const script =
      'require("net").connect(process.argv[1]).on("error", (e) => console.log(e.code))';
    const args = ["-e", script, `${server.state}/run/control`];
    assert.equal(
      (await run("node", args, { uid: 65534, gid: 65534, cwd: "/" })).stdout,
      "EACCES\n",
    );
    const { code, stderr } = await afpd(["status", "--state", server.root]);
    assert.deepEqual([code, /no server is running/.test(stderr)], [1, true]);
  });

  await step("a message reaches the user named, and no other", async () => {
    assert.equal((await control(server, "message", "--user", "bob", "Grüße")).code, 0);
    await attention(bob.client, Attention.Message);
    assert.equal(await bob.client.getMessage("server"), "Grüße");
    assert.equal(await alice.client.getMessage("server"), "");
  });

  await step("metrics are served where they are asked for", async () => {
    const get = (path) => fetch(`http://127.0.0.1:${metricsPort}${path}`);
    const metrics = await (await get("/metrics")).text();
    assert.match(metrics, /^afpd_sessions\{state="active"\} 2$/m);
    assert.match(metrics, /^afpd_logins_total 2$/m);
    assert.match(metrics, /^afpd_requests_total [1-9]/m);
    const other = await get("/");
    await other.body.cancel();
    assert.equal(other.status, 404);
  });

  await step("advertise ssh adds its address to the status", async () => {
    const { addresses } = await getStatus(server);
    assert.deepEqual(addresses.find(({ tag }) => tag === 5).value, bytes("a.test"));
  });

  await step("disconnect ends one user's session", async () => {
    assert.equal((await control(server, "disconnect", "bob")).stdout, "Ended 1 session\n");
    await bob.client.connection.ended;
    assert.equal((await control(server, "disconnect", "bob")).code, 1);
    await logged(server, /session ended.*user="bob".*the administrator ended it/);
  });

  await step("shutdown warns, and refuses new logins", async () => {
    await control(server, "shutdown", "--in", "5", "New disks");
    assert.equal(await attention(alice.client, Attention.Shutdown), 0xb005);
    assert.equal(await alice.client.getMessage("server"), "New disks");
    assert.equal(await outcome(server.connect()), "ServerGoingDown");
  });

  await step("SIGTERM warns, flushes and exits with 0", async () => {
    await fork.write(0, bytes("last words"));
    assert.equal((await server.halt()).code, 0);
    await alice.client.connection.ended;
    assert.ok(alice.client.attentions.includes(Attention.Shutdown));
    assert.equal(Deno.readTextFileSync(server.path("Share", "plan\n.txt")), "last words");
  });
});
