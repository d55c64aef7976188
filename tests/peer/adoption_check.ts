// Takes over from a real Netatalk: its IDs, signature, volume UUID and desktop database.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { finderInfo } from "../../src/client/mod.ts";
import { configuredVolumes, loadConfig } from "../../src/config/mod.ts";
import { SILENT_LOG } from "../../src/log/log.ts";
import { State } from "../../src/state/mod.ts";
import { snapshot } from "../cnid/netatalk_files.ts";
import { allIds, onHost } from "../cnid/served.ts";
import { testNeeding } from "../support/needs.ts";
import { startServer } from "../support/server.ts";

const ICONS = ["ttxt", "a/ 1", "Ä£bc"].map((creator) => ({ creator, type: "APPL", iconType: 1 }));
const BITMAP = new Uint8Array(256).map((_, at) => at);

for (const [scheme, mode] of [["sqlite", "system"], ["sqlite", "portable"], ["dbd", "system"]]) {
  testNeeding(
    ["root", "netatalk"],
    `${mode} mode takes over from cnid scheme = ${scheme}`,
    async () => {
      await using server = await startServer({
        mode: "netatalk",
        users: ["alice"],
        volumes: { "My Files": { "cnid scheme": scheme, "time machine": true } },
      });
      let { client, volume } = await server.mount(undefined, null);
      await volume.createDir("Früh");
      for (let count = 0; count < 50; count++) await volume.writeFile(`Früh/${count}`, "x");
      await volume.writeFile("Früh/App", "x");
      await volume.setParms("Früh/App", { finderInfo: finderInfo("APPL", "ttxt") });
      await volume.createFile("deleted");
      // Only its SQLite file knows of items without metadata.
      if (scheme === "sqlite") await onHost(server.folders["My Files"], "mkdir d; touch d/bare");
      const { deleted, ...ids } = await allIds(volume);
      await volume.delete("deleted");
      let desktop = await volume.openDesktop();
      for (const key of ICONS) await desktop.addIcon(key, BITMAP, 5);
      await desktop.addApplication("ttxt", "Früh/App", 7);
      const { signature } = await client.getServerInfo();
      await server.closeClients();
      await server.halt();

      const state = `${server.root}/netatalk`;
      const before = snapshot(state);
      await server.restart({ mode, global: { "netatalk state": state } });
      ({ client, volume } = await server.mount(undefined, null));
      const fresh = await volume.createDir("fresh");
      ok(fresh > deleted);
      deepStrictEqual(await allIds(volume), { ...ids, fresh });
      deepStrictEqual((await client.getServerInfo()).signature, signature);
      desktop = await volume.openDesktop();
      for (const key of ICONS) deepStrictEqual(await desktop.getIcon(key), BITMAP);
      if (scheme === "sqlite") {
        const { tag, id } = await desktop.getApplication("ttxt");
        deepStrictEqual([tag, id], [7, ids["Früh/App"]]);
      }
      const { config } = loadConfig(server.configPath);
      strictEqual(
        new State(server.state, SILENT_LOG).volumeUuid(config, configuredVolumes(config)[0]),
        Deno.readTextFileSync(`${state}/afp_voluuid.conf`).match(/"My Files"\s+(\S+)/)[1],
      );
      deepStrictEqual(snapshot(state), before);
    },
  );
}
