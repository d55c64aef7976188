// Sessions that outlive their connection.
import assert from "node:assert/strict";
import { begin, SleepFlag, TokenType } from "../../src/client/mod.ts";
import { CommandCode, DsiCommand, OpenMode } from "../../src/wire/mod.ts";
import { bytes, outcome, READ_WRITE, refused, text } from "../protocol/suite.ts";
import { frame, logged, rawConnection, reload, statusOf, withServer } from "../server/support.ts";
import { sleep, until } from "../support/run.ts";

const EXCLUSIVE = { mode: READ_WRITE.mode | OpenMode.DenyWrite };
const states = async (server) => (await statusOf(server)).sessions.map(({ state }) => state);
const hasStates = (server, expected) =>
  until(`the sessions ${expected}`, async () => `${await states(server)}` === expected);

async function holding(server, name, identity) {
  const { client, volume } = await server.mount();
  const token = await client.allowReconnect(identity);
  await volume.writeFile(name, "before");
  const fork = await volume.openFork(name, READ_WRITE);
  await fork.lock(0, 6);
  return { client, volume, fork, token };
}

withServer("reconnect", { users: ["alice", "bob"] }, async (server, step) => {
  const other = await server.mount("Share", "bob");
  const isLocked = async (name) => {
    await using fork = await other.volume.openFork(name, READ_WRITE);
    return await outcome(fork.lock(0, 6)) === "LockErr";
  };

  await step("a Mac that slept, its socket still open, keeps its forks and locks", async () => {
    const { client, fork, token } = await holding(server, "slept");
    await client.sleep(SleepFlag.Sleep);
    await hasStates(server, "active,asleep");
    await refused(other.client.disconnectOldSession(token), "MiscErr");
    await refused((await server.connect(null)).disconnectOldSession(token), "MiscErr");
    const old = client.connection;
    await client.reconnect();
    await old.ended;
    assert.ok(await isLocked("slept"));
    await fork.write(0, bytes("after!"));
    assert.equal(text(await other.volume.readFile("slept")), "after!");
    await client.close();
    await until("its locks to go with it", async () => !await isLocked("slept"));
  });

  await step("a broken connection leaves a session only where it took a token", async () => {
    const { client, fork } = await holding(server, "broken");
    const plain = await server.mount();
    await plain.volume.createFile("plain");
    await plain.volume.openFork("plain", EXCLUSIVE);
    client.drop();
    plain.client.drop();
    await until("one to wait", async () => (await states(server)).includes("disconnected"));
    await until(
      "the other's fork to close",
      () => other.volume.delete("plain").then(() => 1, () => 0),
    );
    assert.ok(await isLocked("broken"));
    await client.reconnect();
    assert.equal(text(await fork.readAll()), "before");
    await client.close();
  });

  await step("tokens are long, differ, and are of no use once altered or logged out", async () => {
    const [first, second] = [await holding(server, "a"), await holding(server, "b")];
    assert.ok(first.token.length >= 16);
    assert.notDeepEqual(first.token, second.token);
    await refused(second.client.disconnectOldSession(first.token.map((b) => b ^ 1)), "MiscErr");
    await refused(second.client.disconnectOldSession(second.token), "MiscErr");
    await first.client.logout();
    await refused(second.client.disconnectOldSession(first.token), "MiscErr");
    await refused(second.client.getSessionToken(TokenType.KerberosSessionKey), "MiscErr");
    await Promise.all([first.client.close(), second.client.close()]);
  });

  await step("a rebooted client's old session ends, and its locks are free", async () => {
    const id = bytes("one Mac");
    const { client } = await holding(server, "reboot", { id, bootTime: 100 });
    await other.client.allowReconnect({ id, bootTime: 200 });
    const fresh = await server.connect();
    await fresh.allowReconnect({ id, bootTime: 100 });
    assert.ok(await isLocked("reboot"), "neither another user nor the same boot ends it");
    await (await server.connect()).allowReconnect({ id, bootTime: 200 });
    assert.ok(!await isLocked("reboot"));
    await client.connection.ended;
  });

  await step("a repeated request gets its whole reply, and is not carried out again", async () => {
    using raw = await (await rawConnection(server)).logIn();
    const call = async (id, request) => {
      await raw.send(frame(DsiCommand.Command, id, request.view()));
      return await raw.reply();
    };
    const opened = await call(2, begin(CommandCode.FPOpenVol).u16(0x20).pstr(bytes("Share")));
    const make = begin(CommandCode.FPCreateDir).bytes(opened.data.subarray(2, 4)).u32(2).u8(2)
      .pstr(bytes("once"));
    const first = await call(3, make);
    assert.deepEqual([first.code, first.data.length], [0, 4]);
    assert.deepEqual(await call(3, make), first);
    assert.notEqual((await call(4, make)).code, 0);
  });
});

withServer("the clocks of a session", {
  global: { tickleval: 1, timeout: 3, "max connections": 2 },
}, async (server, step) => {
  const silent = { tickleSeconds: 0 };

  await step("a silent client is tickled and hung up on; a sleeping one is not", async () => {
    const sleeper = await server.connect("alice", silent);
    await sleeper.sleep(SleepFlag.Sleep);
    const client = await server.connect("alice", silent);
    await client.allowReconnect();
    await client.connection.ended;
    assert.ok(client.connection.tickles > 0);
    await sleep(1000);
    assert.deepEqual(await states(server), ["asleep", "disconnected"]);
    // The server is full, and lets the client in only to find its own session.
    await client.reconnect();
    await client.getServerParms();
    client.drop();
    await hasStates(server, "asleep,disconnected");
  });

  await step("sleep time and disconnect time end what waits", async () => {
    await reload(server, { global: { "sleep time": 0, "disconnect time": 0 } });
    await hasStates(server, "");
    await logged(server, /asleep for too long/);
    await logged(server, /disconnected for too long/);
  });
});
