// Reading afp.conf again while clients are connected.
import { deepStrictEqual, match, notStrictEqual, strictEqual } from "node:assert";
import { getStatus } from "../../src/client/mod.ts";
import { bytes, outcome, READ_WRITE, refused } from "../protocol/suite.ts";
import { until } from "../support/run.ts";
import { control, reload, volumeNames, withServer } from "./support.ts";

withServer("reload", { volumes: { Share: {}, Old: {} } }, async (server, step) => {
  const { client, volume } = await server.mount();
  await volume.createFile("open");
  const fork = await volume.openFork("open", READ_WRITE);
  const listed = (client, expected) =>
    until(`the volumes ${expected}`, async () => `${await volumeNames(client)}` === expected);

  await step("new logins get the new name, methods and volumes", async () => {
    await reload(server, {
      global: { "server name": "Renamed", "uam list": "uams_dhx2.so" },
      volumes: { Share: {}, New: {} },
    });
    const { name, uams } = await getStatus(server);
    deepStrictEqual([name, uams], ["Renamed", ["DHX2"]]);
    notStrictEqual(await outcome(server.connect(null)), "NoErr");
    const fresh = await server.mount("New");
    deepStrictEqual(await volumeNames(fresh.client), ["New", "Share"]);
    await fresh.volume.writeFile("first", "1");
  });

  await step("a running session keeps its forks, and loses a volume that is gone", async () => {
    await fork.write(0, bytes("still open"));
    strictEqual(Deno.readTextFileSync(server.path("Share", "open")), "still open");
    await until("Old to go", async () => !(await volumeNames(client)).includes("Old"));
    await refused(client.openVolume("Old"), "ObjectNotFound", "AccessDenied", "ParamErr");
  });

  await step("a user who is struck off cannot open the volume again", async () => {
    const before = await server.connect();
    await reload(server, { volumes: { Share: {}, New: { "invalid users": "alice" } } });
    await listed(before, "Share");
    notStrictEqual(await outcome(before.openVolume("New")), "NoErr");
  });

  await step("a bad file is refused with its line, and the old one stays in force", async () => {
    const changes = { volumes: { Share: {}, Later: {} }, extra: "read only = perhaps\n" };
    const [line] = await reload(server, changes, /.*reload failed.*/);
    match(line, /afp\.conf:\d+.*read only/);
    deepStrictEqual(await volumeNames(await server.connect()), ["Share"]);
    const { code, stderr } = await control(server, "reload");
    strictEqual(code, 1);
    match(stderr, /afp\.conf:\d+.*read only.*old configuration stays/);
  });

  await step("a file that is gone is refused likewise", async () => {
    Deno.removeSync(server.configPath);
    await reload(server, null, /reload failed/);
    deepStrictEqual(await volumeNames(await server.connect()), ["Share"]);
  });

  await step("afpd reload applies the mended file, and says what waits for a restart", async () => {
    await server.configure({ extra: "", global: { tcprcvbuf: 200_000 } });
    const { code, stdout } = await control(server, "reload");
    strictEqual(code, 0);
    match(stdout, /"tcprcvbuf" takes effect at the next start\nReloaded\n$/);
    deepStrictEqual(await volumeNames(await server.connect()), ["Later", "Share"]);
  });

  await step("logins succeed while reloads follow each other", async () => {
    for (let round = 0; round < 4; round++) {
      await server.configure({ global: { "login message": `Round ${round}` } });
      server.process.signal("SIGHUP");
      await (await server.mount()).volume.list();
    }
    await until("the last message", async () => {
      await using last = await server.connect();
      return await last.getMessage("login") === "Round 3";
    });
  });
});
