/**
 * What the SQLite catalog costs per item, when it is small and when it holds a million rows:
 * `deno run -A bench/catalog.ts [FOLDER]`. The figures are processor time for both ends of the
 * protocol, with the commit and without a socket. Each is the median of five rounds.
 */
import process from "node:process";
import { type Catalog, openCatalogs, RemoteCatalog, type Sighting } from "../src/cnid/mod.ts";
import { SILENT_LOG } from "../src/log/log.ts";
import { ROOT_ID } from "../src/wire/mod.ts";

const LARGE = 1_000_000;
const ITEMS = 20_000;
const PAGE = 500;
const ROUNDS = 5;

const folder = Deno.makeTempDirSync({ dir: Deno.args[0] });
let count = 0;

function made(directory = false): Sighting {
  // Names come in no order, and inode numbers in runs, as filesystems hand them out.
  const name = `${(Math.imul(++count, 0x9e3779b1) >>> 0).toString(36)} document.txt`;
  const ino = (Math.imul(count >> 6, 0x85ebca6b) >>> 0) * 64 + count % 64;
  const born = Date.now();
  return { name, dev: 0, ino, born, generation: count, directory, linked: false, hint: 0 };
}

/** Opens a catalog, runs `work` and closes it, which commits. Gives the microseconds spent. */
async function timed(key: string, work: (catalog: Catalog) => void): Promise<number> {
  const catalogs = await openCatalogs({ kind: "sqlite", folder }, SILENT_LOG);
  const connection = await catalogs.connect(key);
  const serve = (request: Uint8Array): Uint8Array => connection.serve(request) as Uint8Array;
  const start = process.cpuUsage();
  work(new RemoteCatalog({ call: serve, post: serve }));
  await catalogs.close();
  const { user, system } = process.cpuUsage(start);
  return user + system;
}

function list(catalog: Catalog, parent: number, items: Sighting[], page: number): void {
  for (let at = 0; at < items.length; at += page) {
    catalog.identify(parent, items.slice(at, at + page));
  }
}

async function round(key: string): Promise<Record<string, number>> {
  const [listed, single] = [0, 1].map(() => Array.from({ length: ITEMS }, () => made()));
  let parent = 0;
  await timed(key, (catalog) => [parent] = catalog.identify(ROOT_ID, [made(true)]));
  const remove = (items: Sighting[]) => (catalog: Catalog): void =>
    items.forEach((item) => catalog.removed({ parent, name: item.name }, item));
  const costs = {
    "first listing": await timed(key, (catalog) => list(catalog, parent, listed, PAGE)),
    "listing again": await timed(key, (catalog) => list(catalog, parent, listed, PAGE)),
    "one new item": await timed(key, (catalog) => list(catalog, parent, single, 1)),
    "one deletion": await timed(key, remove(single)),
  };
  await timed(key, remove(listed));
  return costs;
}

try {
  await timed("large", (catalog) => {
    for (let filled = 0; filled < LARGE; filled += PAGE) {
      const [parent] = catalog.identify(ROOT_ID, [made(true)]);
      catalog.identify(parent, Array.from({ length: PAGE }, () => made()));
    }
  });
  const rounds: Record<string, number>[][] = [];
  while (rounds.length < ROUNDS) rounds.push([await round("small"), await round("large")]);
  console.log("µs per item     empty  million  ratio");
  for (const work of Object.keys(rounds[0][0])) {
    const [small, large] = [0, 1].map((size) =>
      rounds.map((costs) => costs[size][work] / ITEMS).sort((a, b) => a - b)[ROUNDS >> 1]
    );
    const cells = [small.toFixed(1), large.toFixed(1), (large / small).toFixed(2)];
    console.log(work.padEnd(13) + cells.map((cell) => cell.padStart(8)).join(""));
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
