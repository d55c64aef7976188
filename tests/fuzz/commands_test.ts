// Every AFP command after login, and the files that a session finds on its volume.
import assert from "node:assert/strict";
import { tableOf } from "../../src/afp/commands.ts";
import { denoHost } from "../../src/host/deno_host.ts";
import { openLibcHost } from "../../src/host/libc_host.ts";
import { buildXattrIndex } from "../../src/volume/formats/xattr_index.ts";
import { AfpError, CommandCode, Result } from "../../src/wire/mod.ts";
import { furnish, sendEveryCommand } from "./every_command.ts";
import { bytesOf, fuzz } from "./fuzz.ts";
import { localSession, scratchVolume } from "./local_session.ts";
import { APPLE_DOUBLES } from "./samples.ts";

const WORDS = ["out", "link", "._a", ".AppleDouble", "#11", "a::EA", "\0..\0", "../outside"];

for (
  const [name, openHost, version, options, inputs] of [
    ["AFP 3.4 on libc", openLibcHost, 34, {}, 30_000],
    ["AFP 3.1 on Deno", denoHost, 31, { "search db": true, "vol size limit": 4 }, 15_000],
    ["AFP 2.2 on libc", openLibcHost, 22, { ea: "ad", "vol charset": "ISO-8859-1" }, 15_000],
  ]
) {
  fuzz(`commands of ${name}`, { inputs, needs: ["root"] }, async () => {
    const { folder, outside, empty } = await scratchVolume();
    const host = openHost();
    let session;
    async function reset() {
      session?.close();
      empty();
      session = await localSession(folder, host, version, options);
      return await furnish(session.client, folder, outside);
    }
    await sendEveryCommand(await reset(), folder);
    return {
      seeds: session.sent,
      words: WORDS,
      reset,
      resetEvery: 200,
      async run(request) {
        const command = request[0];
        const { code, data } = await session.send(request);
        assert.ok(!new TextDecoder().decode(data).includes("not in the volume"));
        if (command === CommandCode.FPCloseVol && code === 0) await reset();
        return code === Result.CallNotSupported ? code : [command, code];
      },
      end(outcomes) {
        session.close();
        if (version < 34) return;
        const reached = (code) =>
          [Result.NoErr, Result.EOFErr, Result.IDExists].some((result) =>
            outcomes.has(`${code},${result}`)
          );
        const missed = Object.entries(CommandCode).filter(([, code]) =>
          tableOf([])(code) && !reached(code)
        );
        assert.deepEqual(missed.map(([name]) => name), [], "these commands never succeeded");
      },
    };
  });
}

fuzz("metadata found on a volume", { inputs: 1000, needs: ["root"] }, async () => {
  const { folder, empty } = await scratchVolume();
  const host = openLibcHost();
  const write = (name) => (bytes) => Deno.writeFileSync(`${folder}/${name}`, bytes);
  const places = [
    write("._f"),
    write(".AppleDouble/f"),
    write(".AppleDouble/f::EA"),
    (bytes) => {
      const root = host.openRoot(folder);
      root.setXattr("f", "user.org.netatalk.Metadata", bytes.subarray(0, 4096));
      root.close();
    },
  ];
  let session;
  return {
    seeds: [...APPLE_DOUBLES, buildXattrIndex(new Map([["key1", 3]]))],
    reset: () => session?.close(),
    async run(bytes, random) {
      session?.close();
      empty();
      Deno.mkdirSync(`${folder}/.AppleDouble`);
      write("f")(bytesOf("data"));
      random.pick(places)(bytes);
      session = await localSession(folder, host, 34);
      const volume = await session.client.openVolume("V");
      const outcome = [];
      for (
        const step of [
          () => volume.list(),
          () => volume.readFile("f", { resource: true }),
          () => volume.listXattrs("f"),
          () => volume.getXattr("f", "key1"),
          () => volume.copyFile("f", "", "g"),
          () => volume.removeXattr("f", "key2"),
          () => volume.setParms("f", { createDate: 5 }),
          () => volume.writeFile("f", "new fork", { resource: true }),
        ]
      ) {
        outcome.push(
          await step().then(() => 0, (error) => {
            if (error instanceof AfpError) return error.code;
            throw error;
          }),
        );
      }
      assert.deepEqual(await volume.readFile("f"), bytesOf("data"));
      if (outcome.at(-1) === 0) {
        assert.deepEqual(await volume.readFile("f", { resource: true }), bytesOf("new fork"));
      }
      return outcome;
    },
    end: () => session.close(),
  };
});
