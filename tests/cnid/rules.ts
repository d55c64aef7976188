// What every store must do. Each rule is given an empty catalog.
import { deepStrictEqual, notStrictEqual, ok, rejects, strictEqual } from "node:assert";
import { Result } from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";
import { file, files, folder, LONG_AGO, ROOT } from "./support.ts";

const icon = (fileType, fill, size = 256) => (
  { creator: 0xf0747874, fileType, iconType: 1, tag: fill, bitmap: new Uint8Array(size).fill(fill) }
);

export const RULES = {
  async "IDs are distinct, 17 or more, and the same when asked again"(catalog) {
    const items = files(1500);
    const ids = await catalog.ids(ROOT, items);
    strictEqual(new Set(ids).size, items.length);
    ok(ids.every((id) => id >= 17));
    deepStrictEqual(await catalog.ids(ROOT, items.toReversed()), ids.toReversed());
  },

  async "any name is kept exactly"(catalog) {
    const names = [
      "a",
      "A",
      "a ",
      "é",
      "e\u0301",
      "'; DROP TABLE x; --",
      "\\?%",
      "\udcff",
      "😀",
      "7",
    ];
    const items = [...names, "ü".repeat(255)].map((name, at) => file(name, at + 1));
    const ids = await catalog.ids(ROOT, items);
    for (const [at, id] of ids.entries()) strictEqual(await catalog.pathOf(id), items[at].name);
    deepStrictEqual(await catalog.ids(ROOT, items), ids);
  },

  async "the largest inode numbers stay apart"(catalog) {
    const big = (name, ino) => file(name, ino, { born: LONG_AGO, generation: 2 ** 32 - 1 });
    const [a, b] = await catalog.ids(ROOT, [big("a", 2 ** 53 - 1), big("b", 2 ** 53 - 2)]);
    deepStrictEqual(await catalog.ids(ROOT, [big("c", 2 ** 53 - 2), big("d", 2 ** 53 - 1)]), [
      b,
      a,
    ]);
  },

  async "an ID follows a rename and a move on the host, and so do those below it"(catalog) {
    const [from, to] = await catalog.ids(ROOT, [folder("from", 1), folder("to", 2)]);
    const inner = await catalog.id(from, file("inner", 3));
    strictEqual(await catalog.id(to, folder("moved", 1)), from);
    strictEqual(await catalog.pathOf(inner), "to/moved/inner");
  },

  async "two files that trade names on the host keep their IDs, whichever is seen first"(catalog) {
    const [a, b] = await catalog.ids(ROOT, [file("a", 1), file("b", 2)]);
    strictEqual(await catalog.id(ROOT, file("a", 2)), b);
    strictEqual(await catalog.id(ROOT, file("b", 1)), a);
  },

  async "a new file on a used inode gets a new ID, under any name"(catalog) {
    const ids = [await catalog.id(ROOT, file("a", 1))];
    ids.push(await catalog.id(ROOT, file("a", 1, { generation: 77 })));
    ids.push(await catalog.id(ROOT, file("a", 1, { born: LONG_AGO + 5, generation: 0 })));
    ids.push(await catalog.id(ROOT, file("b", 1, { born: LONG_AGO + 9, hint: ids[2] })));
    ids.push(await catalog.id(ROOT, folder("b", 1, { born: LONG_AGO + 9 })));
    strictEqual(new Set(ids).size, ids.length);
  },

  async "without birth times and generations, an inode alone does not prove a rename"(catalog) {
    const bare = { born: 0, generation: 0 };
    const id = await catalog.id(ROOT, file("a", 1, bare));
    strictEqual(await catalog.id(ROOT, file("b", 1, { ...bare, hint: id })), id);
    notStrictEqual(await catalog.id(ROOT, file("c", 1, bare)), id);
  },

  async "late sightings of a deleted file do not cost its successor the ID"(catalog) {
    const successor = file("a", 1, { born: LONG_AGO + 50, generation: 50 });
    const id = await catalog.id(ROOT, successor);
    await catalog.id(ROOT, file("a", 1));
    await catalog.id(ROOT, file("a", 1, { born: LONG_AGO + 2, generation: 2 }));
    strictEqual(await catalog.id(ROOT, successor), id);
  },

  async "every ID stays when device numbers change"(catalog) {
    const on = (dev) => files(5).map((item) => ({ ...item, dev }));
    deepStrictEqual(await catalog.ids(ROOT, on(2049)), await catalog.ids(ROOT, on(2065)));
  },

  async "a snapshot's copy of a file has an ID of its own"(catalog) {
    const [live, snapshot] = await catalog.ids(ROOT, [folder("live", 1), folder("snap", 2)]);
    const id = await catalog.id(live, file("a", 3));
    notStrictEqual(await catalog.id(snapshot, file("a", 3, { dev: 41 })), id);
    strictEqual(await catalog.pathOf(id), "live/a");
  },

  async "each name of a hard link has its own lasting ID"(catalog) {
    const links = ["a", "b"].map((name) => file(name, 1, { linked: true }));
    const ids = await catalog.ids(ROOT, links);
    notStrictEqual(ids[0], ids[1]);
    strictEqual(await catalog.id(ROOT, links[0]), ids[0]);
    strictEqual(await catalog.id(ROOT, links[1]), ids[1]);
  },

  async "a hint is taken, unless it is 2, in use, or was ever used"(catalog) {
    const fresh = await catalog.id(ROOT, file("fresh", 9));
    strictEqual(await catalog.id(ROOT, file("a", 1, { hint: 500 })), 500);
    strictEqual(await catalog.id(ROOT, file("b", 2, { hint: 400 })), 400);
    await catalog.remove(ROOT, file("b", 2));
    await catalog.remove(ROOT, file("fresh", 9));
    for (const [at, hint] of [2, 16, 500, 400, fresh].entries()) {
      const id = await catalog.id(ROOT, folder(`claims ${hint}`, 10 + at, { hint }));
      ok(id >= 17 && id !== hint, `hint ${hint} gave ${id}`);
    }
  },

  async "fresh IDs step over those that came as hints"(catalog) {
    const first = await catalog.id(ROOT, file("first", 1));
    const hinted = files(40, 100).map((item, at) => ({ ...item, hint: first + 2 + at }));
    const ids = [...await catalog.ids(ROOT, hinted), ...await catalog.ids(ROOT, files(40, 200))];
    strictEqual(new Set(ids).size, 80);
  },

  async "a folder is never put inside itself"(catalog) {
    const outer = await catalog.id(ROOT, folder("outer", 1));
    const inner = await catalog.id(outer, folder("inner", 2));
    notStrictEqual(await catalog.id(inner, folder("bind mount", 1)), outer);
    strictEqual(await catalog.pathOf(inner), "outer/inner");
  },

  async "a notice about another item than the one known changes nothing"(catalog) {
    const id = await catalog.id(ROOT, file("a", 1));
    const [from, to] = [{ parent: ROOT, name: "a" }, { parent: ROOT, name: "b" }];
    await catalog.remove(ROOT, file("a", 2));
    await catalog.moved({ from, to, identity: file("a", 2) });
    strictEqual(await catalog.pathOf(id), "a");
    await catalog.moved({ from, to, identity: file("a", 1) });
    strictEqual(await catalog.pathOf(id), "b");
    await catalog.remove(ROOT, file("b", 1));
    strictEqual(await catalog.pathOf(id), null);
  },

  async "exchanged files leave their IDs with the names; a failed exchange changes no row"(
    catalog,
  ) {
    const [a, b] = await catalog.ids(ROOT, [file("a", 1), file("b", 2)]);
    const before = await catalog.entriesAfter(0);
    const bind = (id, ino) => ({ id, identity: file("", ino) });
    await rejects(catalog.rebind([bind(a, 2), bind(99, 1)]), { code: Result.IDNotFound });
    deepStrictEqual(await catalog.entriesAfter(0), before);
    await catalog.rebind([bind(a, 2), bind(b, 1)]);
    deepStrictEqual(await catalog.ids(ROOT, [file("a", 2), file("b", 1)]), [a, b]);
  },

  async "a search disregards case and accents, and goes by pages"(catalog) {
    const names = ["Résumé.pdf", "RESUME 2", "other", "my resume", "100%"];
    await catalog.ids(ROOT, names.map((name, at) => file(name, at + 1)));
    const page = await catalog.search({ text: "resumé", after: 0, limit: 2 });
    const rest = await catalog.search({ text: "resumé", after: page[1].id, limit: 9 });
    deepStrictEqual([...page, ...rest].map(({ name }) => name), [names[0], names[1], names[3]]);
    strictEqual((await catalog.search({ text: "%", after: 0, limit: 9 })).length, 1);
  },

  async "a survey that is not kept changes nothing"(catalog) {
    const id = await catalog.id(ROOT, file("a", 1));
    const folders = [{ parent: ROOT, items: [file("b", 1), file("c", 2)] }];
    strictEqual((await catalog.survey({ keep: false, folders }))[0][0], id);
    deepStrictEqual((await catalog.entriesAfter(0)).map(({ name }) => name), ["a"]);
  },

  async "icons keep their order, are replaced in place, and are limited"(catalog) {
    for (const one of [icon(9, 1), icon(3, 2), icon(9, 3), icon(4, 4, 0)]) {
      await catalog.putIcon(one);
    }
    deepStrictEqual(await catalog.icons(0xf0747874), [icon(9, 3), icon(3, 2), icon(4, 4, 0)]);
    deepStrictEqual(await catalog.icons(1), []);
    for (let type = 10; type < 27; type++) await catalog.putIcon(icon(type, 5, 60_000));
    await rejects(catalog.putIcon(icon(99, 5, 60_000)), { code: Result.DiskFull });
  },

  async "applications come newest first"(catalog) {
    for (const [id, tag] of [[20, 1], [21, 2], [20, 3]]) {
      await catalog.putApplication({ creator: 7, id, tag });
    }
    deepStrictEqual((await catalog.applications(7)).map(({ tag }) => tag), [3, 2]);
    strictEqual(await catalog.removeApplication({ creator: 7, id: 20 }), true);
    strictEqual(await catalog.removeApplication({ creator: 7, id: 20 }), false);
    deepStrictEqual(await catalog.applications(7), [{ creator: 7, id: 21, tag: 2 }]);
  },

  async "through random changes, reported or not, each item has one ID and each ID one item"(
    catalog,
  ) {
    await randomLife(seeded(3), 600, () => catalog);
    deepStrictEqual(await catalog.check(), []);
  },
};

/** Files come, move and go, on few names and inodes. `current` gives the catalog for each step. */
export async function randomLife(random, steps, current) {
  const parents = await (await current()).ids(ROOT, [folder("x", 1001), folder("y", 1002)]);
  const living = new Set();
  const owners = new Map();
  for (let step = 1; step <= steps; step++) {
    const catalog = await current();
    const place = { parent: random.pick(parents), name: `n${random.below(8)}` };
    const there = [...living].find((it) => it.parent === place.parent && it.name === place.name);
    const chosen = random.pick([...living]);
    const reported = random.below(2) === 0;
    if (there && random.below(3) === 0) {
      living.delete(there);
      if (reported) await catalog.remove(there.parent, there);
    } else if (!there && chosen && random.below(2) === 0) {
      if (reported) await catalog.moved({ from: chosen, to: place, identity: chosen });
      Object.assign(chosen, place);
    } else if (!there) {
      let ino = 1;
      while ([...living].some((item) => item.ino === ino)) ino++;
      living.add({ ...file("", ino, { born: LONG_AGO + step, generation: step }), ...place });
    }
    const seen = [...living].filter((it) => it.parent === place.parent && random.below(2) === 0);
    for (const [at, id] of (await catalog.ids(place.parent, seen)).entries()) {
      strictEqual(id, seen[at].id ??= id, `step ${step}: an ID changed`);
      strictEqual(owners.get(id) ?? seen[at], seen[at], `step ${step}: an ID was used again`);
      owners.set(id, seen[at]);
    }
  }
  ok(owners.size > steps / 20);
}
