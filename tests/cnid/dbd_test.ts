// `afpd dbd`, with the server running and without it.
import { deepStrictEqual, match, notStrictEqual, ok, strictEqual } from "node:assert";
import { finderInfo } from "../../src/client/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";
import { MODES, needsOf, startServer } from "../support/server.ts";
import { allIds, catalogFolder, dbd, idOf, onHost } from "./served.ts";

async function expect(running, code, pattern) {
  const result = await running;
  match(result.stdout + result.stderr, pattern);
  strictEqual(result.code, code, result.stdout + result.stderr);
  return result;
}

for (const mode of MODES) {
  testNeeding(needsOf(mode), `${mode}: afpd dbd`, async (t) => {
    await using server = await startServer({ mode, users: ["alice"], start: false });
    const share = server.folders.Share;
    await onHost(
      share,
      `mkdir -p a/b many .AppleDouble; touch a/b/f a/g h .AppleDouble/x; ln h link; ln -s a sym
       cd many; seq 1500 | xargs touch`,
    );

    await t.step("before the first start, it gives every item an ID", async () => {
      const { stderr } = await expect(
        dbd(server),
        0,
        /Share: 1508 items, 1508 new, 0 moved, 0 gone/,
      );
      match(stderr, /Share \[#+\] 100% 1508\/1508\n$/);
      await expect(dbd(server, "-s", share), 0, /1508 items, 0 new.*sound/);
    });

    await server.start();
    let { volume } = await server.mount();
    const ids = await allIds(volume);

    await t.step("while the server runs, verify reports and repair mends", async () => {
      await expect(dbd(server, "-s", "share"), 0, /0 new, 0 moved, 0 gone/);
      await onHost(share, "mv a/b moved; touch new; rm a/g");
      const verbose = await expect(dbd(server, "verify", "-v"), 1, /1 new, 1 moved, 1 gone/);
      match(verbose.stdout, new RegExp(`gone: g \\(ID ${ids["a/g"]}\\)`));
      await expect(dbd(server, "-s"), 1, /1 new, 1 moved, 1 gone/);
      await expect(dbd(server, "Share"), 0, /1 new, 1 moved, 1 gone; the catalog was repaired/);
      await expect(dbd(server, "-s"), 0, /0 new, 0 moved, 0 gone/);
      strictEqual(await idOf(volume, "moved/f"), ids["a/b/f"]);
    });

    await t.step("a rebuild beside a busy client changes no ID", async () => {
      const before = await allIds(volume);
      const made = new Map();
      let running = true;
      const rebuilt = expect(dbd(server, "-f"), 0, /rebuilt/).finally(() => running = false);
      for (let count = 0; running && count < 5000; count++) {
        made.set(`busy ${count}`, await volume.createDir(`busy ${count}`));
        await volume.move("moved", "many");
        await volume.move("many/moved", "");
      }
      await rebuilt;
      deepStrictEqual(await allIds(volume), { ...before, ...Object.fromEntries(made) });
    });

    await t.step("damage is reported by verify and mended by repair", async () => {
      await server.closeClients();
      await server.halt();
      const path = `${catalogFolder(server)}/catalog.sqlite`;
      const bytes = Deno.readFileSync(path);
      Deno.writeFileSync(path, bytes.fill(0xee, bytes.length - 4096));
      await expect(dbd(server, "-s"), 1, /damaged/);
      await expect(dbd(server), 0, /repaired/);
      await expect(dbd(server, "-s"), 0, /sound/);
      await server.start();
      ({ volume } = await server.mount());
      strictEqual(await idOf(volume, "a"), ids.a);
      await volume.createDir("still writable");
    });

    await t.step("bad arguments are named", async () => {
      await expect(dbd(server, "Nope"), 1, /"Nope" is not the name or the folder of a volume/);
      await expect(dbd(server, "-s", "-f"), 1, /exclude each other/);
    });
  });
}

testNeeding(
  ["root", "setpriv"],
  "afpd dbd on homes, hints and folders that it cannot read",
  async (t) => {
    await using server = await startServer({
      users: ["alice"],
      extra: "[Homes]\nbasedir regex = /home\n",
      prepare: () => onHost("/home", "mkdir alice; touch alice/mine; chown -R alice alice"),
    });
    const share = server.folders.Share;

    await t.step("a home is reached with -u", async () => {
      await allIds((await server.mount("alice's home")).volume);
      await expect(dbd(server, "/home/alice"), 1, /needs -u USER/);
      await expect(dbd(server, "-s", "-u", "alice", "/home/alice"), 0, /1 items, 0 new/);
    });

    await t.step("with hints written, IDs outlast the whole state folder", async () => {
      const { volume } = await server.mount("Share");
      await volume.createDir("d");
      await volume.createFile("d/f");
      await volume.createFile("typed");
      await volume.setParms("typed", { finderInfo: finderInfo("TEXT", "ttxt") });
      const ids = await allIds(volume);
      await server.closeClients();
      await server.halt();
      await expect(dbd(server, "--write-hints"), 0, /\d hints written/);
      await expect(dbd(server, "--write-hints"), 0, / 0 hints written/);
      Deno.removeSync(server.state, { recursive: true });
      await server.start();
      const again = (await server.mount("Share")).volume;
      deepStrictEqual(await allIds(again), ids);
      deepStrictEqual((await again.getParms("typed")).finderInfo, finderInfo("TEXT", "ttxt"));
    });

    await t.step("IDs in a folder that cannot be read are kept", async () => {
      await onHost(share, "chmod 0 d");
      const blind = ["--bounding-set=-dac_override,-dac_read_search", Deno.execPath(), "run", "-A"];
      const args = ["afpd.ts", "dbd", "-F", server.configPath, "--state", server.state];
      await expect(
        run("setpriv", [...blind, ...args], { check: false }),
        1,
        /cannot read .*\/d: EACCES/,
      );
      await expect(dbd(server, "-s"), 0, /3 items, 0 new/);
    });

    await t.step("an empty folder is taken for a disk that is not mounted", async () => {
      const { volume } = await server.mount("Share");
      const id = await idOf(volume, "typed");
      await onHost(share, "rm -r ./*");
      await expect(dbd(server), 1, /is empty, but its catalog has 3 entries/);
      await expect(dbd(server, "-f"), 0, /3 gone/);
      await volume.createFile("typed");
      notStrictEqual(await idOf(volume, "typed"), id);
      ok(!/error/.test(server.log()), server.log());
    });
  },
);
