// Two servers on one folder, with their catalog in one MariaDB.
import { deepStrictEqual, match, ok, rejects, strictEqual } from "node:assert";
import { AfpError, OpenMode, Result } from "../../src/wire/mod.ts";
import { allIds, dbd, idOf } from "../cnid/served.ts";
import { testNeeding } from "../support/needs.ts";
import { sleep, until } from "../support/run.ts";
import { startServer } from "../support/server.ts";
import { NEEDS, startMariadb } from "./mariadb.ts";

const FILES = 10_000;
const RESTART_AT = FILES / 2;

testNeeding(NEEDS, "two servers on one folder", async (t) => {
  await using database = await startMariadb();
  const { host, user, password } = database.home;
  const options = (host, volume) => ({
    users: ["alice"],
    global: {
      "cnid mysql host": host,
      "cnid mysql user": user,
      "cnid mysql pw": password,
      "cnid mysql db": database.home.database,
    },
    volumes: { Share: { "cnid scheme": "mysql", ...volume } },
  });
  await using first = await startServer(options(host));
  await using second = await startServer(options(database.socket, { path: first.folders.Share }));
  const servers = [first, second];
  const [one, two] = await Promise.all(servers.map(async (it) => (await it.mount()).volume));

  await t.step(
    `racing to create ${FILES} files through a database restart, they agree`,
    async () => {
      await one.createDir("race");
      const failures = [];
      let created = 0, restart;
      const crash = async () => {
        await database.stop("SIGKILL");
        await until("requests to fail", () => failures.length >= 4);
        await database.start();
      };
      const persist = async (request) => {
        for (const end = Date.now() + 60_000;; await sleep(100)) {
          try {
            return await request();
          } catch (error) {
            // Anything else, such as a dropped connection, is not a clean failure.
            if (!(error instanceof AfpError) || !restart || Date.now() > end) throw error;
            failures.push(error.code);
          }
        }
      };
      const create = (volume, path) =>
        volume.createFile(path).then(() => created++, (error) => {
          if (error.code !== Result.ObjectExists) throw error;
        });
      const race = async (volume) => {
        const ids = {};
        for (let count = 0; count < FILES; count++) {
          const path = `race/${count}`;
          if (count === RESTART_AT) restart ??= crash();
          await persist(() => create(volume, path));
          ids[path] = await persist(() => idOf(volume, path));
        }
        return ids;
      };
      const [here, there] = await Promise.all([race(one), race(two)]);
      await restart;
      deepStrictEqual(here, there);
      strictEqual(new Set(Object.values(here)).size, FILES);
      strictEqual(created, FILES);
      deepStrictEqual(new Set(failures), new Set([Result.MiscErr]));
      for (const server of servers) {
        deepStrictEqual(await allIds((await server.mount()).volume, "race/"), here);
        await server.process.printed(/database fails[^]*database is back/);
      }
    },
  );

  await t.step("a deny mode and a range lock taken on one hold on the other", async () => {
    const both = OpenMode.Read | OpenMode.Write;
    await one.writeFile("held", "some data");
    const denying = await one.openFork("held", { mode: both | OpenMode.DenyWrite });
    await rejects(two.openFork("held", { mode: both }), { code: Result.DenyConflict });
    await rejects(two.delete("held"), { code: Result.FileBusy });
    await denying.close();
    await using here = await one.openFork("held", { mode: both });
    await using there = await two.openFork("held", { mode: both });
    await there.lock(2, 4);
    await rejects(here.lock(0, 3), { code: Result.LockErr });
    await rejects(here.write(3, Uint8Array.of(1)), { code: Result.LockErr });
  });

  await t.step("a move, an exchange and a deletion on one show on the other", async () => {
    for (const name of ["a", "b"]) await one.writeFile(name, name);
    const folder = await one.createDir("folder");
    const [a, b] = [await idOf(two, "a"), await idOf(two, "b")];
    await one.exchange("a", "b");
    deepStrictEqual([await idOf(two, "a"), await idOf(two, "b")], [a, b]);
    await one.move("a", "folder", "moved");
    const { name, parentId } = await two.resolveId(a);
    deepStrictEqual([name, parentId], ["moved", folder]);
    await one.delete("b");
    await rejects(two.resolveId(b), { code: Result.IDNotFound });
  });

  await t.step("afpd dbd finds the catalog sound, through a server and without one", async () => {
    const online = await dbd(first, "-s");
    await second.closeClients();
    await second.halt();
    for (const { code, stdout, stderr } of [online, await dbd(second)]) {
      match(stdout + stderr, /10004 items, \d new, 0 moved, 0 gone; the catalog is sound/);
      strictEqual(code, 0);
    }
  });

  await t.step(
    "without the database a new mount is read-only, and a later one is not",
    async () => {
      await database.stop("SIGTERM");
      await second.start();
      const { client, volume } = await second.mount();
      ok(await idOf(volume, "held") >= 17);
      await rejects(volume.createFile("x"), { code: Result.VolLocked });
      match(await client.getMessage("server"), /read-only/);
      await database.start();
      const later = (await second.mount()).volume;
      strictEqual(await later.createDir("x"), await idOf(one, "x"));
    },
  );
});
