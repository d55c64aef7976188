// DSI over real sockets: frames in pieces, frames in bunches, and frames that make no sense.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { getStatus, readStatus } from "../../src/client/mod.ts";
import { CommandCode, DsiCommand, Result, Writer } from "../../src/wire/mod.ts";
import { READ_WRITE, sameBytes, text } from "../protocol/suite.ts";
import { seeded } from "../support/random.ts";
import { concat, frame, guestLogin, OPEN_SESSION, pstr } from "./support.ts";
import { rawConnection, withServer } from "./support.ts";

const { CloseSession, Command, GetStatus, Tickle, Write } = DsiCommand;
const serverParms = (id) => frame(Command, id, [CommandCode.FPGetSrvrParms, 0]);

const MALFORMED = {
  "an HTTP request": new TextEncoder().encode("GET / HTTP/1.1\r\nHost: x\r\n\r\n"),
  "an unknown DSI command": frame(99, 5),
  "unknown flags": frame(Command, 5, [CommandCode.FPGetSrvrParms, 0], { flags: 7 }),
  "a length of 4 GiB": frame(Command, 5, [], { length: 0xffffffff }),
  "write data that begins after its end": frame(Write, 5, [61, 0], { offset: 20 }),
};

/** Opens the volume and a new file as a guest, and gives the fork's number. */
async function openNewFile(raw, name) {
  const call = async (request) => {
    await raw.send(frame(Command, 2, request.view()));
    const { code, data } = await raw.reply();
    strictEqual(code, 0);
    return new DataView(data.buffer);
  };
  const begin = (command) => new Writer().u8(command).u8(0);
  const opened = await call(begin(CommandCode.FPOpenVol).u16(0x20).bytes(concat(pstr("Share"))));
  const inRoot = (command) => begin(command).u16(opened.getUint16(2)).u32(2);
  const path = concat([2], pstr(name));
  await call(inRoot(CommandCode.FPCreateFile).bytes(path));
  return (await call(inRoot(CommandCode.FPOpenFork).u16(0).u16(3).bytes(path))).getUint16(2);
}

function writeFrame(id, fork, offset, data) {
  const parameters = new Writer().u8(CommandCode.FPWriteExt).u8(0).u16(fork).u64(offset)
    .u64(data.length).view();
  return frame(Write, id, concat(parameters, data), { offset: parameters.length });
}

withServer("DSI", {
  global: { "afp listen": "127.0.0.1 ::1", "server quantum": 200_000 },
  needs: ["root"],
}, async (server, step) => {
  await step("the open reply gives the quantum first, then the replay cache's size", async () => {
    using raw = await rawConnection(server);
    await raw.send(OPEN_SESSION);
    const { command, code, data } = await raw.reply();
    deepStrictEqual([command, code, data.toHex()], [4, 0, "000400030d40" + "020400000080"]);
  });

  await step("the status needs no session, and no payload", async () => {
    for (const body of [[CommandCode.FPGetSrvrInfo, 0], []]) {
      using raw = await rawConnection(server);
      await raw.send(frame(GetStatus, 77, body));
      const { id, data } = await raw.reply();
      strictEqual(id, 77);
      ok(readStatus(data).uams.includes("DHX2"));
    }
  });

  await step("IPv4 and IPv6 reach the same files, and each is told its own address", async () => {
    const { port } = server;
    const portHex = port.toString(16).padStart(4, "0");
    const addresses = { "127.0.0.1": [2, "7f000001"], "::1": [7, "1".padStart(32, "0")] };
    for (const [hostname, [tag, address]] of Object.entries(addresses)) {
      const [first] = (await getStatus({ hostname, port })).addresses;
      deepStrictEqual([first.tag, first.value.toHex()], [tag, address + portHex]);
    }
    await (await server.mount("Share", "alice", { hostname: "::1" })).volume.writeFile("six", "6");
    strictEqual(text(await (await server.mount()).volume.readFile("six")), "6");
  });

  await step("requests sent in one packet with the login are all answered, in order", async () => {
    using raw = await rawConnection(server);
    const ids = Array.from({ length: 300 }, (_, n) => n + 2);
    await raw.send(OPEN_SESSION, guestLogin(), frame(Tickle, 9999), ...ids.map(serverParms));
    for (const id of [0, 1, ...ids]) {
      const reply = await raw.reply();
      deepStrictEqual([reply.id, reply.code], [id, 0]);
    }
  });

  await step("a login that arrives a byte at a time is understood", async () => {
    using raw = await rawConnection(server);
    await raw.dribble(concat(OPEN_SESSION, guestLogin(), serverParms(2)), () => 1);
    for (const id of [0, 1, 2]) strictEqual((await raw.reply()).id, id);
  });

  await step("writes of every size, cut at seeded points, arrive whole", async () => {
    const random = seeded(2);
    using raw = await (await rawConnection(server)).logIn();
    const fork = await openNewFile(raw, "cut");
    const sizes = [0, 1, 16_347, 16_348, 16_349, 65_500, 65_536, 200_000, 7, 131_072, 3];
    const pieces = sizes.map(random.bytes);
    let offset = 0;
    const frames = pieces.map((data, n) =>
      writeFrame(10 + n, fork, (offset += data.length) - data.length, data)
    );
    await raw.dribble(concat(...frames), () => 1 + random.below(random.pick([20, 3000, 90_000])));
    for (const n of sizes.keys()) {
      const { id, code } = await raw.reply();
      deepStrictEqual([id, code], [10 + n, 0]);
    }
    sameBytes(Deno.readFileSync(server.path("Share", "cut")), concat(...pieces));
  });

  await step("many large reads at once arrive whole, though the socket fills", async () => {
    const { client, volume } = await server.mount();
    const content = seeded(3).bytes(client.quantum);
    await volume.writeFile("large", content);
    const fork = await volume.openFork("large", READ_WRITE);
    const reads = Array.from({ length: 100 }, (_, n) => fork.read(n, client.quantum - n));
    for (const [n, { data }] of (await Promise.all(reads)).entries()) {
      sameBytes(data, content.subarray(n));
    }
  });

  await step("AppleShare 3.7's empty write with data offset 0 succeeds", async () => {
    using raw = await (await rawConnection(server)).logIn("AFP2.2");
    const fork = await openNewFile(raw, "classic");
    const write = new Writer().u8(CommandCode.FPWrite).u8(0).u16(fork).u32(0).u32(0).view();
    await raw.send(frame(Write, 3, write), serverParms(4));
    for (const id of [3, 4]) {
      const reply = await raw.reply();
      deepStrictEqual([reply.id, reply.code], [id, 0]);
    }
  });

  await step("a command before login is refused", async () => {
    using raw = await rawConnection(server);
    await raw.send(OPEN_SESSION, serverParms(1));
    await raw.reply();
    strictEqual((await raw.reply()).code, Result.UserNotAuth);
  });

  await step("an empty or short request gets an AFP error, and the session lives", async () => {
    using raw = await (await rawConnection(server)).logIn();
    await raw.send(frame(Command, 2), frame(Command, 3, [CommandCode.FPOpenVol]), serverParms(4));
    ok((await raw.reply()).code < 0);
    strictEqual((await raw.reply()).code, Result.ParamErr);
    strictEqual((await raw.reply()).code, 0);
  });

  await step("DSICloseSession ends the connection", async () => {
    using raw = await (await rawConnection(server)).logIn();
    await raw.send(frame(CloseSession, 2));
    strictEqual((await raw.reply()).command, CloseSession);
    strictEqual(await raw.reply(), null);
  });

  const bystander = await server.connect();
  for (const [name, bytes] of Object.entries(MALFORMED)) {
    await step(`${name} closes that connection alone, before and after login`, async () => {
      using before = await rawConnection(server);
      using after = await (await rawConnection(server)).logIn();
      for (const raw of [before, after]) {
        await raw.send(bytes);
        strictEqual(await raw.reply(), null);
      }
      strictEqual((await bystander.getServerParms()).volumes.length, 1);
    });
  }
});

withServer(
  "a client like gvfs gets each reply only once it has spoken again",
  {},
  async (server) => {
    const logIn = async () => {
      const raw = await rawConnection(server);
      await raw.send(frame(DsiCommand.OpenSession, 0), guestLogin("AFP3.3"));
      for (const id of [0, 1]) strictEqual((await raw.reply()).id, id);
      return raw;
    };
    using answering = await logIn();
    for (const id of [2, 3]) {
      await answering.send(serverParms(id));
      strictEqual((await answering.next()).command, Tickle);
      await answering.send(frame(Tickle, 100));
      strictEqual((await answering.next()).id, id);
    }
    // One that only looks like it is served all the same, and then left in peace.
    using silent = await logIn();
    await silent.send(serverParms(2));
    strictEqual((await silent.reply()).id, 2);
    await silent.send(serverParms(3));
    strictEqual((await silent.next()).id, 3);
  },
);
