// The catalog in MariaDB, without servers around it.
import { deepStrictEqual, match, notStrictEqual, ok, rejects, strictEqual } from "node:assert";
import { Result } from "../../src/wire/mod.ts";
import { randomLife, RULES } from "../cnid/rules.ts";
import { connect, file, files, ROOT } from "../cnid/support.ts";
import { testNeeding } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { until } from "../support/run.ts";
import { NEEDS, startMariadb } from "./mariadb.ts";

testNeeding(NEEDS, "the catalog in MariaDB", async (t) => {
  await using database = await startMariadb();
  const { home } = database;

  await t.step("servers that start together make one catalog, and agree on each ID", async () => {
    const all = await Promise.all([1, 2, 3, 4].map(() => connect(home, "race")));
    const answers = await Promise.all(all.map(async (catalog) => {
      const ids = [];
      for (const item of files(200)) ids.push(await catalog.id(ROOT, item));
      await catalog.close();
      return ids;
    }));
    for (const ids of answers) deepStrictEqual(ids, answers[0]);
    strictEqual(new Set(answers[0]).size, 200);
  });

  await database.sql("SET GLOBAL sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,STRICT_ALL_TABLES'");
  for (const [at, [name, rule]] of Object.entries(RULES).entries()) {
    await t.step(name, async () => {
      await using catalog = await connect(home, `rule-${at}`);
      await rule(catalog);
    });
  }

  await t.step("random changes spread over two servers, one on the Unix socket", async () => {
    await using first = await connect(home, "two");
    await using second = await connect({ ...home, host: database.socket }, "two");
    const random = seeded(21);
    await randomLife(random, 600, () => random.pick([first, second]));
  });

  await t.step("an exchange on one server voids the IDs cached on an idle other", async () => {
    let voided = 0;
    await using first = await connect(home, "epoch");
    await using _second = await connect(home, "epoch", { onEpoch: () => voided++ });
    const id = await first.id(ROOT, file("a", 1));
    const before = voided;
    await first.rebind([{ id, identity: file("a", 2) }]);
    await until("the other server to notice", () => voided > before);
  });

  await t.step("a wrong password, database or port, and a newer format, are named", async () => {
    await rejects(connect({ ...home, password: "wrong" }), /Access denied for user 'afpd'/);
    await rejects(connect({ ...home, database: "other" }), /database 'other'/);
    await rejects(connect({ ...home, host: "127.0.0.1:9" }), /cnid on 127.0.0.1:9.*ECONNREFUSED/);
    await database.sql("UPDATE cnid.afpd_volumes SET format = 2 WHERE name = 'epoch'");
    await rejects(connect(home, "epoch"), /from a newer afpd/);
  });

  await t.step("calls fail while the database is down, and all is there afterwards", async () => {
    await using catalog = await connect(home, "restart");
    const ids = await catalog.ids(ROOT, files(50));
    await database.stop("SIGKILL");
    await rejects(catalog.id(ROOT, file("new", 99)), { code: Result.MiscErr });
    await catalog.remove(ROOT, file("file 1", 1));
    await database.start();
    deepStrictEqual(await catalog.ids(ROOT, files(50)), ids);
    ok(await catalog.id(ROOT, file("new", 99)) > ids.at(-1));
    match(catalog.log.text(), /error: the catalog's database fails[^]*database is back/);
  });

  await t.step("a database that comes back empty is filled again", async () => {
    await using catalog = await connect(home, "emptied");
    const id = await catalog.id(ROOT, file("a", 1));
    await database.sql("DROP DATABASE cnid; CREATE DATABASE cnid");
    const other = await until("a new ID", () => catalog.id(ROOT, file("b", 2)).catch(() => 0));
    notStrictEqual(other, id);
    strictEqual(await catalog.id(ROOT, file("a", 1, { hint: id })), id);
  });
});
