/** The kinds of request that afp_lantest times, sent one at a time by our own client. */
import { at } from "../../src/client/mod.ts";
import { OpenMode } from "../../src/wire/mod.ts";
import { deleteTree, fileName, mount, scratchName, settle } from "../server.ts";
import { expect, type Figure, milliseconds, repeat, type Workload } from "../workload.ts";

export const READ_WRITE = { mode: OpenMode.Read | OpenMode.Write };
export const KIBIBYTE: Uint8Array = new Uint8Array(1024).fill(0x55);

const FILES = 2000;
const DEPTH = 20;
const PAGE = 40;

export const smallFiles: Workload = {
  name: "small",
  title: "Small files",
  turns: "kept",
  async measure(server, { scaled }) {
    await using mounted = await mount(server);
    const { volume } = mounted;
    const count = scaled(FILES);
    const top = scratchName();
    const dir = await volume.createDir(top);
    const file = (index: number) => at(dir, fileName(index));
    await settle(server);

    const figures: Figure[] = [];
    let total = 0;
    async function step(
      label: string,
      times: number,
      requestsEach: number,
      work: (index: number) => Promise<unknown>,
    ): Promise<void> {
      const took = await milliseconds(() => repeat(times, work));
      total += took;
      figures.push({ label, unit: "µs/request", value: took * 1000 / times / requestsEach });
    }

    await step("Create and look up", count, 2, async (index) => {
      await volume.createFile(file(index));
      await volume.getParms(file(index));
    });
    await step("Open, write 1 KiB, close", count, 3, async (index) => {
      await using fork = await volume.openFork(file(index), READ_WRITE);
      await fork.write(0, KIBIBYTE);
    });
    await step("Look up, open, read, close", count, 4, async (index) => {
      await volume.getParms(file(index));
      await using fork = await volume.openFork(file(index));
      expect("bytes read", (await fork.read(0, 512)).data.length, 512);
    });
    const fork = await volume.openFork(file(0), READ_WRITE);
    await step("Lock and unlock a range", count, 2, async (index) => {
      await fork.lock(index, 1);
      await fork.unlock(index, 1);
    });
    await fork.close();
    await step(`List, ${PAGE} entries a page`, Math.ceil(count / PAGE), 1, (page) => {
      return volume.enumerate(at(dir), { start: 1 + page * PAGE, count: PAGE });
    });
    await step("Delete", count, 1, (index) => volume.delete(file(index)));
    const folders = [dir];
    await step("Create a tree of folders", Math.ceil(count / 2), 1, async (index) => {
      folders.push(await volume.createDir(at(folders[Math.floor(index / 10)], `folder ${index}`)));
    });
    let deep = top;
    await repeat(DEPTH, () => volume.createDir(deep += "/level"));
    await step(`Look up a path ${DEPTH} folders deep`, count, 1, () => volume.getParms(deep));
    await deleteTree(volume, top);
    return [...figures, { label: "All of these", unit: "ms", value: total }];
  },
};
