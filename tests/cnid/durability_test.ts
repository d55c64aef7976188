// What the SQLite store keeps through restarts, kills, damage and a full disk.
import { deepStrictEqual, match, ok, rejects, strictEqual } from "node:assert";
import { DatabaseSync } from "node:sqlite";
import { Result } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { seeded } from "../support/random.ts";
import { run, sleep, until } from "../support/run.ts";
import { randomLife } from "./rules.ts";
import { connect, file, files, ROOT, scratch, sqliteIn } from "./support.ts";

const ICON = { creator: 1, fileType: 2, iconType: 1, tag: 3, bitmap: Uint8Array.of(4, 5) };

const open = (home) => connect(sqliteIn(home.path));
const inCatalog = (home, name) => `${home.path}/volume/${name}`;

/** A copy of the files as they are, which is what a kill would leave. */
async function asKilled(home) {
  const copy = scratch();
  await run("cp", ["-a", `${home.path}/volume`, copy.path]);
  return copy;
}

Deno.test("IDs stay through random changes with restarts and rebuilds between them", async () => {
  using home = scratch();
  const random = seeded(5);
  let catalog = await open(home);
  await randomLife(random, 1500, async () => {
    if (random.below(60) === 0) await catalog.close(), catalog = await open(home);
    else if (random.below(150) === 0) await catalog.rebuild();
    return catalog;
  });
  await catalog.close();
});

Deno.test("kill -9 loses no ID that was answered, and gives none twice", async () => {
  using home = scratch();
  const random = seeded(9);
  const given = new Map();
  const living = new Map();
  for (let round = 0; round < 6; round++) {
    const script = new URL("giver.ts", import.meta.url).pathname;
    const giver = startProcess(
      [Deno.execPath(), "run", "-A", script, home.path, String(1 + round * 1e6)],
    );
    await giver.printed(/\n/);
    await sleep(round % 2 ? random.below(100) : 520 + random.below(200));
    await giver.stop("SIGKILL");
    for (const line of giver.output().split("\n").slice(0, -1)) {
      const { ino, ids, deleted } = JSON.parse(line);
      ids.forEach((id, at) => {
        ok(!given.has(id), `ID ${id} was given twice`);
        given.set(id, ino + at);
        if (at > 0 || !deleted) living.set(id, ino + at);
      });
    }
  }
  await using catalog = await open(home);
  const items = [...living.values()].map((ino) => file(`file ${ino}`, ino));
  deepStrictEqual(await catalog.ids(ROOT, items), [...living.keys()]);
  deepStrictEqual(await catalog.check(), []);
  strictEqual(catalog.log.text(), "");
});

Deno.test("a power loss that takes the newest changes gives none of their IDs again", async () => {
  using home = scratch();
  await using before = await open(home);
  const lost = await before.ids(ROOT, files(5000));
  using copy = await asKilled(home);
  Deno.truncateSync(inCatalog(copy, "journal"), 100);
  await using after = await open(copy);
  const hinted = files(5000, 10_000).map((item, at) => ({ ...item, hint: lost[at] }));
  ok(new Set(await after.ids(ROOT, hinted)).isDisjointFrom(new Set(lost)));
});

Deno.test("changes reach the database in idle time, and under a load that never pauses", async () => {
  using home = scratch();
  await using catalog = await open(home);
  const committed = async () => {
    using copy = await asKilled(home);
    const database = new DatabaseSync(inCatalog(copy, "catalog.sqlite"));
    const { count } = database.prepare("SELECT count(*) AS count FROM entries").get();
    database.close();
    return count;
  };
  await catalog.ids(ROOT, files(3000));
  await until("the commit", async () => await committed() === 3000);
  const many = files(210_000, 5000);
  const ids = await catalog.ids(ROOT, many);
  await catalog.putIcon(ICON);
  ok(await committed() > 130_000);
  deepStrictEqual(await catalog.ids(ROOT, many.slice(150_000)), ids.slice(150_000));
});

function overwrite(path, offset, length) {
  using target = Deno.openSync(path, { write: true });
  target.seekSync(offset, Deno.SeekMode.Start);
  target.writeSync(seeded(offset + 1).bytes(length));
}

const sizeOf = (path) => Deno.statSync(path).size;

/** How to damage a catalog, and the share of the items without hints that must keep their IDs. */
const DAMAGE = {
  "a ruined header": [(path) => overwrite(path, 0, 100), 0],
  "an emptied database": [(path) => Deno.truncateSync(path, 0), 0],
  "a database cut short": [(path) => Deno.truncateSync(path, sizeOf(path) >> 1), 0.3],
  "a removed database": [(path) => Deno.removeSync(path), 0],
  "ruined pages": [(path) => overwrite(path, sizeOf(path) >> 13 << 12, 5 * 4096), 0.9],
  "noise in every file": [(_, home) => {
    for (const { name } of Deno.readDirSync(inCatalog(home, ""))) {
      overwrite(inCatalog(home, name), 0, Math.max(sizeOf(inCatalog(home, name)), 64));
    }
  }, 0],
};

for (const [name, [damage, share]] of Object.entries(DAMAGE)) {
  Deno.test(`after ${name} the catalog is rebuilt, and no old ID goes to another file`, async () => {
    using home = scratch();
    const items = files(6000);
    const before = await open(home);
    const ids = await before.ids(ROOT, items);
    for (const item of items.slice(-10)) await before.remove(ROOT, item);
    await before.close();
    damage(inCatalog(home, "catalog.sqlite"), home);

    await using after = await open(home);
    const claims = files(10, 8000).map((item, at) => ({ ...item, hint: ids.at(-1 - at) }));
    const fresh = await after.ids(ROOT, [...files(500, 7000), ...claims]);
    ok(new Set(fresh).isDisjointFrom(new Set(ids)));
    const again = await after.ids(ROOT, items.slice(0, -10));
    const old = new Set(ids);
    ok(again.every((id, at) => id === ids[at] || !old.has(id)));
    ok(again.filter((id, at) => id === ids[at]).length >= share * items.length);
    match(after.log.text(), /error: a catalog is damaged/);
    if (!name.includes("removed")) ok(Deno.statSync(inCatalog(home, "damaged.sqlite")).isFile);
    deepStrictEqual(await after.check(), []);
  });
}

Deno.test("after the loss of the database, items get their IDs back from their hints", async () => {
  using home = scratch();
  const before = await open(home);
  const ids = await before.ids(ROOT, files(100));
  await before.close();
  overwrite(inCatalog(home, "catalog.sqlite"), 0, 4096);
  await using after = await open(home);
  const hinted = files(100).map((item, at) => ({ ...item, hint: ids[at] }));
  deepStrictEqual(await after.ids(ROOT, hinted), ids);
});

Deno.test("a rebuild keeps every ID and the desktop database", async () => {
  using home = scratch();
  await using catalog = await open(home);
  const ids = await catalog.ids(ROOT, files(100));
  await catalog.putIcon(ICON);
  await catalog.putApplication({ creator: 1, id: ids[0], tag: 9 });
  await catalog.rebuild();
  deepStrictEqual(await catalog.ids(ROOT, files(100)), ids);
  deepStrictEqual(await catalog.icons(1), [ICON]);
  deepStrictEqual(await catalog.applications(1), [{ creator: 1, id: ids[0], tag: 9 }]);
});

Deno.test("a catalog in use, or from a newer afpd, is refused and left alone", async () => {
  using home = scratch();
  const first = await open(home);
  await rejects(open(home), /another afpd has this catalog open/);
  await first.close();
  const path = inCatalog(home, "catalog.sqlite");
  const database = new DatabaseSync(path);
  database.exec("PRAGMA user_version = 2");
  database.close();
  const bytes = Deno.readFileSync(path);
  await rejects(open(home), /format 2, from a newer afpd/);
  deepStrictEqual(Deno.readFileSync(path), bytes);
});

testNeeding(["root", "mkfs.ext4"], "on a full disk IDs are given, and stored later", async () => {
  using outer = scratch();
  const home = { path: `${outer.path}/disk` };
  await run("sh", [
    "-ec",
    "mkdir disk; truncate -s 16M image; mkfs.ext4 -q -m 0 image; mount -o loop image disk",
  ], { cwd: outer.path });
  const fill = () =>
    run("sh", ["-c", "cat /dev/zero >> filler; sync -f .; cat /dev/zero >> filler"], {
      cwd: home.path,
      check: false,
    });
  let catalog = await open(home);
  try {
    const ids = await catalog.ids(ROOT, files(100));
    await catalog.close();
    await fill();
    catalog = await open(home);
    deepStrictEqual(await catalog.ids(ROOT, files(100)), ids);
    const more = await catalog.ids(ROOT, files(20_000, 1000));
    await catalog.remove(ROOT, file("file 1", 1));
    await rejects(catalog.sync(), { code: Result.DiskFull });
    await rejects(catalog.putIcon({ ...ICON, bitmap: new Uint8Array(60_000) }), {
      code: Result.DiskFull,
    });
    deepStrictEqual(await catalog.ids(ROOT, files(20_000, 1000)), more);

    Deno.removeSync(`${home.path}/filler`);
    await until("the catalog to recover", () => /written again/.test(catalog.log.text()));
    await catalog.sync();
    using copy = await asKilled(home);
    await using after = await open(copy);
    deepStrictEqual(await after.ids(ROOT, files(20_000, 1000)), more);
    strictEqual(await after.pathOf(ids[0]), null);
  } finally {
    await catalog.close();
    await run("umount", [home.path]);
  }
});
