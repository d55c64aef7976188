import { deepStrictEqual, match, rejects, strictEqual } from "node:assert";
import { MemoryCatalog, RemoteCatalog } from "../../src/cnid/mod.ts";
import { CALLS, readReply, writeRequest } from "../../src/cnid/protocol.ts";
import { Writer } from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";
import { RULES } from "./rules.ts";
import { connect, file, files, ROOT, scratch, sqliteIn } from "./support.ts";

for (const [name, rule] of Object.entries(RULES)) {
  Deno.test(`memory and SQLite: ${name}`, async () => {
    using home = scratch();
    for (const where of [{ kind: "memory" }, sqliteIn(home.path)]) {
      await using catalog = await connect(where);
      await rule(catalog);
    }
  });
}

Deno.test("a session's catalog splits long listings, and notices an exchange", async () => {
  await using served = await connect({ kind: "memory" });
  const serve = (request) => served.connection.serve(request);
  for (const catalog of [new RemoteCatalog({ call: serve, post: serve }), new MemoryCatalog()]) {
    const [a, b, ...rest] = catalog.identify(ROOT, files(2500));
    strictEqual(new Set(rest).size, 2498);
    strictEqual(catalog.search({ text: "FILE", after: 0, limit: 2400 }).length, 2400);
    const { epoch } = catalog;
    catalog.exchanged(a, b);
    strictEqual(catalog.epoch, epoch + 1);
    deepStrictEqual(catalog.identify(ROOT, [file("file 1", 2), file("file 2", 1)]), [a, b]);
  }
});

Deno.test("a session may not make the calls of afpd dbd, nor store a path as a name", async () => {
  await using catalog = await connect({ kind: "memory" }, "volume", { admin: false });
  await rejects(catalog.entriesAfter(0), /unknown call/);
  await rejects(catalog.rebuild(), /unknown call/);
  for (const name of ["", "..", "a/b"]) {
    await rejects(catalog.id(ROOT, file(name, 1)), /not a name/);
  }
  await rejects(catalog.ids(ROOT, [file("a", 1), file("a", 2)]), /one name twice/);
  await rejects(catalog.id(5, file("a", 1)), /not a folder's ID/);
});

Deno.test("a mangled request is answered, and leaves a catalog that opens again", async () => {
  using home = scratch();
  const random = seeded(11);
  const sound = writeRequest(new Writer(), CALLS.identify, { parent: ROOT, items: files(3) });
  {
    await using catalog = await connect(sqliteIn(home.path), "volume", { admin: false });
    for (let round = 0; round < 5000; round++) {
      const request = sound.slice(0, round % 4 ? sound.length : random.below(sound.length));
      for (let n = 0; n < 2; n++) request[random.below(request.length)] = random.below(256);
      const reply = await catalog.connection.serve(request);
      try {
        if (request[0] === CALLS.identify.code) readReply(CALLS.identify, reply);
      } catch (error) {
        match(error.message, /malformed catalog request/);
      }
    }
  }
  await using catalog = await connect(sqliteIn(home.path));
  await catalog.entriesAfter(0);
  strictEqual(catalog.log.text(), "");
});
