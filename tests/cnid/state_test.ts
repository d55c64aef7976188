// The state folder, and what it takes over from Netatalk.
import { deepStrictEqual, match, notStrictEqual, ok, strictEqual, throws } from "node:assert";
import { configuredVolumes, loadConfig } from "../../src/config/mod.ts";
import { State } from "../../src/state/mod.ts";
import {
  applicationRecord,
  iconRecord,
  layNetatalkState,
  SIGNATURE,
  snapshot,
  UUID,
} from "./netatalk_files.ts";
import { connect, file, files, folder, keptLog, ROOT, scratch } from "./support.ts";

const TTXT = 0x74747874;

/** A host with afp.conf in `etc`, so that Netatalk's state is looked for in `var/netatalk`. */
function host() {
  const root = scratch();
  for (const name of ["etc", "data", "other"]) Deno.mkdirSync(`${root.path}/${name}`);
  const netatalk = `${root.path}/var/netatalk`;
  return {
    ...root,
    netatalk,
    /** Starts as a server would. `@` in the text stands for the host's folder. */
    start(text = "[My Data]\npath = @/data", folder = `${root.path}/state`) {
      const path = `${root.path}/etc/afp.conf`;
      Deno.writeTextFileSync(
        path,
        `[Global]\nhostname = box\n${text.replaceAll("@", root.path)}\n`,
      );
      const { config } = loadConfig(path);
      const log = keptLog();
      const state = new State(folder, log);
      const volumes = configuredVolumes(config);
      const address = (at = 0) => state.catalogAddress(config, volumes[at]);
      return {
        state,
        log,
        address,
        signature: () => state.signature(config).toHex().toUpperCase(),
        uuid: (at = 0) => state.volumeUuid(config, volumes[at]),
        catalog: () => connect(address().home, address().key),
      };
    },
    lay: (more) =>
      layNetatalkState(netatalk, {
        name: "my data",
        path: `${root.path}/data`,
        hostname: "box",
        rows: [[17, 2, "dir", 1], [18, 17, "naïve", 2], [19, 2, "app", 3], [25, 2, "gone", 4]],
        ...more,
      }),
  };
}

Deno.test("the signature and the UUIDs are random, and outlast a restart", () => {
  using one = host(), other = host();
  const two = "[A]\npath = @/data\n[B]\npath = @/other";
  const values = (server) => [server.signature(), server.uuid(0), server.uuid(1)];
  const first = values(one.start(two));
  match(first[1], /^[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}$/);
  deepStrictEqual(values(one.start(two)), first);
  strictEqual(new Set([...first, ...values(other.start(two))]).size, 6);
});

Deno.test("the options signature and volume uuid come first", () => {
  using box = host();
  box.lay().database.close();
  const own = "00112233-4455-6677-8899-AABBCCDDEEFF";
  const server = box.start(`signature = abc\n[My Data]\npath = @/data\nvolume uuid = ${own}`);
  strictEqual(server.signature(), "616263".padEnd(32, "0"));
  strictEqual(server.uuid(), own);
});

Deno.test("with no usable state folder the values still last, and catalogs are refused", () => {
  using box = host();
  Deno.writeTextFileSync(`${box.path}/file`, "");
  for (const folder of [null, `${box.path}/file/state`]) {
    const [first, second] = [box.start(undefined, folder), box.start(undefined, folder)];
    deepStrictEqual([first.signature(), first.uuid()], [second.signature(), second.uuid()]);
    throws(first.address, folder ? /cannot use .*not a directory/ : /--state/);
  }
  const memory = box.start("[CD]\npath = @/data\ncnid scheme = last", null);
  strictEqual(memory.address().home.kind, "memory");
});

Deno.test("damaged records are set aside; a newer afpd's are left alone", () => {
  using box = host();
  const { key } = box.start().address();
  const path = `${box.path}/state/identity.json`;
  Deno.writeTextFileSync(path, '{"format": 1, "signature": 5');
  const server = box.start();
  match(server.log.text(), /error: .* damaged/);
  strictEqual(server.address().key, key);
  strictEqual(Deno.readTextFileSync(`${path}.damaged`), '{"format": 1, "signature": 5');

  Deno.writeTextFileSync(path, '{"format": 2}');
  const older = box.start();
  older.signature();
  match(older.state.problem, /format 2, from a newer afpd/);
  strictEqual(Deno.readTextFileSync(path), '{"format": 2}');
});

Deno.test("a catalog stays with a volume that is renamed, or mounted elsewhere", () => {
  using box = host();
  const { key } = box.start("[A]\npath = @/data").address();
  strictEqual(box.start("[B]\npath = @/data").address().key, key);
  strictEqual(box.start("[B]\npath = @/other").address().key, key);
  const both = box.start("[C]\npath = @/data\n[B]\npath = @/other");
  notStrictEqual(both.address(0).key, key);
  strictEqual(both.address(1).key, key);
});

Deno.test("dbd, cdb, tdb and sqlite are one store, and vol dbpath moves it", () => {
  using box = host();
  const home = (line) => box.start(`[My Data]\npath = @/data\n${line}`).address().home.folder;
  for (const scheme of ["dbd", "cdb", "tdb", "sqlite"]) {
    strictEqual(home(`cnid scheme = ${scheme}`), `${box.path}/state/catalogs`);
  }
  strictEqual(home("vol dbpath = @/db/$v"), `${box.path}/db/My Data/afpd`);
  strictEqual(home("vol dbpath = $d/db"), `${box.path}/state/catalogs`);
});

Deno.test("Netatalk's signature, UUID, IDs and desktop are adopted; its files stay", async () => {
  using box = host();
  // Left open, so that the rows are only in its log, as after a crash.
  const { folder: own, database } = box.lay({ sequence: 40 });
  const bitmap = new Uint8Array(256).fill(7);
  Deno.writeFileSync(`${own}/.AppleDesktop/t/ttxt.icon`, iconRecord(5, 6, 1, bitmap));
  Deno.writeFileSync(`${own}/.AppleDesktop/t/80a3bc.icon`, iconRecord(5, 6, 1, bitmap));
  Deno.writeFileSync(`${own}/.AppleDesktop/t/ttxt.appl`, applicationRecord(9, "app"));
  const before = snapshot(box.netatalk);
  const server = box.start();
  deepStrictEqual([server.signature(), server.uuid()], [SIGNATURE, UUID]);
  {
    await using catalog = await server.catalog();
    strictEqual(await catalog.pathOf(18), "dir/naïve");
    const reused = file("gone", 4, { born: Date.now() + 5000 });
    const ids = await catalog.ids(ROOT, [folder("dir", 1), file("renamed", 3), reused]);
    deepStrictEqual(ids.slice(0, 2), [17, 19]);
    ok(ids[2] > 40);
    strictEqual(await catalog.id(17, file("naïve", 2)), 18);
    strictEqual((await catalog.icons(0x80a36263)).length, 1);
    deepStrictEqual(await catalog.icons(TTXT), [
      { creator: TTXT, fileType: 6, iconType: 1, tag: 5, bitmap },
    ]);
    deepStrictEqual(await catalog.applications(TTXT), [{ creator: TTXT, id: 19, tag: 9 }]);
  }
  deepStrictEqual(snapshot(box.netatalk), before);
  database.close();

  Deno.removeSync(box.netatalk, { recursive: true });
  const later = box.start();
  deepStrictEqual([later.signature(), later.uuid()], [SIGNATURE, UUID]);
  await using catalog = await later.catalog();
  strictEqual(await catalog.pathOf(19), "renamed");
  strictEqual([...Deno.readDirSync(`${box.path}/state/catalogs`)].length, 1);
});

Deno.test("Netatalk's catalog is found by vol dbpath or netatalk state, and not added to", async () => {
  for (const line of ["vol dbpath = @/moved/CNID", "netatalk state = @/moved"]) {
    using box = host();
    box.lay().database.close();
    Deno.renameSync(box.netatalk, `${box.path}/moved`);
    const before = snapshot(`${box.path}/moved`);
    await using catalog = await box.start(`${line}\n[My Data]\npath = @/data`).catalog();
    strictEqual(await catalog.pathOf(19), "app");
    deepStrictEqual(snapshot(`${box.path}/moved`), before);
  }
});

Deno.test("what is readable of a damaged Netatalk catalog is adopted, and hints do the rest", async () => {
  for (const [offset, least] of [[0, 0], [40 * 1024, 2500]]) {
    using box = host();
    const items = files(3000);
    const rows = items.map(({ name, ino }) => [ino + 16, 2, name, ino]);
    const { folder: own, database } = box.lay({ rows });
    database.close();
    const path = `${own}/my data.sqlite`;
    Deno.writeFileSync(path, Deno.readFileSync(path).fill(0xee, offset, offset + 4096));
    await using catalog = await box.start().catalog();
    match(catalog.log.text(), /warn: adopted .*"damaged":true/);
    let known = 0;
    for (const [id] of rows) if (await catalog.entry(id)) known++;
    ok(known >= least && known < 3000);
    const hinted = items.map((item) => ({ ...item, hint: item.ino + 16 }));
    deepStrictEqual(await catalog.ids(ROOT, hinted), rows.map(([id]) => id));
  }
});

Deno.test("hints are not believed once Netatalk has run out of IDs", async () => {
  using box = host();
  box.lay({ depleted: 1 }).database.close();
  await using catalog = await box.start().catalog();
  strictEqual(await catalog.id(ROOT, file("app", 3)), 19);
  notStrictEqual(await catalog.id(ROOT, file("x", 50, { hint: 300 })), 300);
});

Deno.test("a link in Netatalk's folder, which any user can write to, is not followed", async () => {
  using box = host();
  const { folder: own, database } = box.lay();
  database.close();
  Deno.writeFileSync(`${box.path}/private`, iconRecord(5, 6, 1, new Uint8Array(8)));
  Deno.symlinkSync(`${box.path}/private`, `${own}/.AppleDesktop/t/ttxt.icon`);
  await using catalog = await box.start().catalog();
  deepStrictEqual(await catalog.icons(TTXT), []);
  strictEqual(await catalog.pathOf(19), "app");
});
