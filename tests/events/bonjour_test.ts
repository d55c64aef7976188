// What Debian's Avahi sees of a running server.
import assert from "node:assert/strict";
import { getStatus } from "../../src/client/mod.ts";
import { rolesOf, threadsOf } from "../sandbox/support.ts";
import { reload } from "../server/support.ts";
import { testNeeding } from "../support/needs.ts";
import { until } from "../support/run.ts";
import { MODES, startServer } from "../support/server.ts";
import { ADDRESS, NEEDS, shows, startAvahi } from "./avahi.ts";

let avahi;

for (const mode of MODES) {
  testNeeding(NEEDS, `${mode}: the three services, through a reload and a restart`, async () => {
    await (avahi ??= startAvahi());
    const name = `Büro ${mode}`;
    const global = { "afp listen": ADDRESS, zeroconf: true, "server name": name };
    await using server = await startServer({
      mode,
      users: [],
      global: { ...global, "mimic model": "RackMac" },
      volumes: { Share: {}, Backups: { path: "/srv/tm/$u", "time machine": true } },
    });
    const service = (port, ...txt) => [{ name, address: ADDRESS, port, txt }];
    const identity = () => JSON.parse(Deno.readTextFileSync(`${server.state}/identity.json`));
    const { uuid } = await until("the volume's UUID", () => identity().uuids[0]);
    const disks = service(9, `dk0=adVN=Backups,adVF=0xa1,adVU=${uuid}`, "sys=waMa=0,adVF=0x100");
    await Promise.all([
      shows("afpovertcp", service(server.port)),
      shows("adisk", disks),
      shows("device-info", service(0, "model=RackMac")),
    ]);

    for (const { pid } of rolesOf(server).filter(({ role }) => role === "announcer")) {
      assert.doesNotMatch(threadsOf(pid)[0].Uid, /\b0\b/);
      Deno.kill(pid, "SIGKILL");
      await getStatus({ hostname: ADDRESS, port: server.port });
    }
    await server.restart();
    await shows("adisk", disks);

    await reload(server, {
      global: { ...global, "mimic model": "Xserve" },
      volumes: { Share: {} },
    });
    await Promise.all([shows("adisk", []), shows("device-info", service(0, "model=Xserve"))]);
    await server.halt();
    await shows("afpovertcp", []);
  });
}
