// Streams of DSI frames, over real sockets to a real server. A session beside them must not notice.
import assert from "node:assert/strict";
import { begin } from "../../src/client/mod.ts";
import { encodeDsiFrame, readFrameHeader } from "../../src/server/dsi/frame.ts";
import { CommandCode, DsiCommand, Reader, Writer } from "../../src/wire/mod.ts";
import { rolesOf } from "../sandbox/support.ts";
import { MODES, startServer } from "../support/server.ts";
import { bytesOf, fuzz, orRefusal } from "./fuzz.ts";
import { concat } from "./mutate.ts";

const frame = (command, data = new Writer(), code = 0, flags = 0) =>
  encodeDsiFrame({ flags, command, id: command, code, length: data.length }, data.view());
const request = (data) => frame(DsiCommand.Command, data);

const OPEN = frame(DsiCommand.OpenSession, new Writer().u8(1).u8(4).u32(1024));
const STATUS = frame(DsiCommand.GetStatus, begin(CommandCode.FPGetSrvrInfo));
const TICKLE = frame(DsiCommand.Tickle), CLOSE = frame(DsiCommand.CloseSession);
const GUEST = request(
  new Writer().u8(CommandCode.FPLogin).pstr(bytesOf("AFP3.4")).pstr(bytesOf("No User Authent")),
);
const WRITE = frame(
  DsiCommand.Write,
  begin(CommandCode.FPWriteExt).u16(1).u64(0).u64(2).u16(7),
  20,
);
const METHODS = begin(CommandCode.FPGetAuthMethods).u8(0).u8(3).u32(0).u16(0);
/** The commands about the session itself, which the fuzzer of AFP commands does not have. */
const OF_SESSION = [
  METHODS,
  begin(CommandCode.FPGetSrvrInfo),
  begin(CommandCode.FPGetSessionToken).u16(3).u32(4).u32(1).u32(9),
  begin(CommandCode.FPGetSessionToken).u16(1).u32(2).u16(9),
  begin(CommandCode.FPDisconnectOldSession).u16(0).u32(16).zeros(16),
  begin(CommandCode.FPZzzzz).u32(2),
  begin(CommandCode.FPChangePassword).pstr(bytesOf("DHX2")).even().u32(0),
  begin(CommandCode.FPLoginCont).u16(1),
];

/** Sends each part once the one before is answered, and gives the replies' commands and results. */
async function exchange(port, ...parts) {
  using socket = await Deno.connect({ hostname: "127.0.0.1", port });
  const buffer = new Uint8Array(65536), received = [];
  try {
    for (const part of parts) {
      for (let rest = part; rest.length > 0;) rest = rest.subarray(await socket.write(rest));
      if (part !== parts.at(-1)) await socket.read(buffer);
    }
    await socket.closeWrite();
    for (let count; (count = await socket.read(buffer));) received.push(buffer.slice(0, count));
  } catch (error) {
    if (!/ConnectionReset|BrokenPipe|NotConnected/.test(error.name)) throw error;
  }
  const replies = [];
  for (
    const reader = new Reader(concat(...received));
    reader.remaining >= 16 && replies.length < 3;
  ) {
    replies.push(reader.skip(1).u8(), reader.skip(2).i32());
    const length = reader.u32();
    reader.skip(Math.min(length + 4, reader.remaining));
  }
  return replies;
}

async function withServer(mode, target) {
  const server = await startServer({ mode, users: ["alice"], global: { "set password": true } });
  const { volume } = await server.mount();
  const gates = () => rolesOf(server).filter(({ role }) => role === "gate");
  const before = gates();
  return {
    ...await target(server),
    async end() {
      await using _ = server;
      await volume.writeFile("afterwards", "text");
      await server.connect();
      assert.deepEqual(gates(), before);
      assert.doesNotMatch(server.log(), /\w+Error\b|\n\s+at |panicked/);
    },
  };
}

fuzz("DSI headers", { inputs: 10_000 }, () => ({
  seeds: [OPEN, WRITE, TICKLE],
  run: (bytes) =>
    orRefusal(() => {
      const { command, length } = readFrameHeader(bytes, 4096);
      assert.ok(length >= 0 && length <= 4096);
      return command;
    }),
}));

for (const mode of MODES) {
  const needs = ["root"];
  fuzz(`DSI before login, ${mode}`, { inputs: 1000, needs }, () =>
    withServer(mode, ({ port }) => ({
      seeds: [STATUS, concat(OPEN, TICKLE, request(METHODS), CLOSE), concat(OPEN, STATUS, WRITE)],
      run: (bytes) => exchange(port, bytes),
    })));

  // In system mode each of these inputs costs a process.
  fuzz(
    `DSI after login, ${mode}`,
    { inputs: mode === "system" ? 25 : 500, needs },
    () =>
      withServer(mode, ({ port }) => ({
        seeds: [
          concat(request(begin(CommandCode.FPGetSrvrParms)), TICKLE, WRITE, CLOSE),
          concat(frame(DsiCommand.Attention, new Writer(), 0, 1), WRITE, OPEN),
        ],
        run: (bytes) => exchange(port, OPEN, GUEST, bytes),
      })),
  );

  fuzz(
    `commands about the session, ${mode}`,
    { inputs: 1500, needs },
    () =>
      withServer(mode, async (server) => {
        let client = await server.connect();
        return {
          seeds: OF_SESSION.map((writer) => writer.view()),
          async run(bytes) {
            const { code } = await client.request(bytes);
            if (bytes[0] === CommandCode.FPLogout) {
              client = await client.close().then(() => server.connect());
            }
            return [Math.min(bytes[0], 123), code];
          },
        };
      }),
  );
}
