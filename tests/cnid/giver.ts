// Asks a catalog for IDs until it is killed, and prints each answer: `giver.ts FOLDER FIRST_INODE`.
import { sleep } from "../support/run.ts";
import { connect, files, ROOT, sqliteIn } from "./support.ts";

const MOST_ROUNDS = 20_000;

const catalog = await connect(sqliteIn(Deno.args[0]));
for (let round = 0, ino = Number(Deno.args[1]); round < MOST_ROUNDS; round++) {
  const items = files(round % 10 === 0 ? 400 : 1, ino);
  const ids = await catalog.ids(ROOT, items);
  const deleted = round % 7 === 0;
  if (deleted) await catalog.remove(ROOT, items[0]);
  console.log(JSON.stringify({ ino, ids, deleted }));
  ino += items.length;
  // The pause lets a commit begin, so that some kills fall into one.
  if (round % 100 === 99) await sleep(600);
}
