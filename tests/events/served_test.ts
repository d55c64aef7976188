// Change events from a running server, as `afpd events` and a notify script get them.
import assert from "node:assert/strict";
import { withServer } from "../server/support.ts";
import { startProcess } from "../support/process.ts";
import { until } from "../support/run.ts";
import { afpdCommand, freePort } from "../support/server.ts";

const port = freePort();
const global = { "fce listener": `127.0.0.1:${port} 127.0.0.1:${freePort()}`, "fce version": 2 };

withServer("all nine events, with the paths on disk", { global }, async (server) => {
  const listener = startProcess(
    afpdCommand("system", ["events", "--json", "-F", server.configPath]),
  );
  await listener.printed(/Listening/);
  const { client, volume } = await server.mount("Share", "alice", { version: 22 });
  await volume.createDir("a");
  await volume.rename("a", "b");
  await volume.writeFile("b/café", "text");
  await volume.copyFile("b/café", "", "copy");
  await volume.delete("b/café");
  await volume.rename("copy", "moved");
  await volume.delete("b");
  await client.close();
  await listener.printed(/"logout"/);
  await listener.stop();
  const events = listener.output().match(/^\{.*/gm).map((line) => JSON.parse(line));
  const inside = (path) => path?.slice(server.folders.Share.length + 1) ?? [];
  assert.deepEqual(
    events.map(({ event, path, source }) =>
      [event, inside(path), inside(source)].flat().join(" ").trim()
    ),
    [
      ...["start", "login", "dcre a", "dmov b a", "fcre b/café", "fcre copy", "fmod b/café"],
      ...["fdel b/café", "fmov moved copy", "ddel b", "logout"],
    ],
  );
  assert.ok(events.every(({ user, id }, at) => user === "alice" && id === at));
});

withServer(
  "the notify script runs as the user",
  { modes: ["system"], start: false },
  async (server) => {
    const script = `${server.root}/notify`, trail = `${server.root}/trail`;
    Deno.writeTextFileSync(script, `#!/bin/sh\necho "$(id -u) $4 $8" >> ${trail}\n`, {
      mode: 0o755,
    });
    Deno.writeTextFileSync(trail, "");
    Deno.chmodSync(trail, 0o666);
    await server.configure({ global: { "fce notify script": script, "fce events": "fcre" } });
    await server.start();
    await (await server.mount()).volume.createFile("$(id); `id`");
    const line = `${server.users.alice.uid} FCE_FILE_CREATE ${
      server.path("Share", "$(id); `id`")
    }\n`;
    await until("the script", () => Deno.readTextFileSync(trail).includes(line));
  },
);
