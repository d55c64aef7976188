/** A huge folder that the server has never seen, listed twice with IDs and Finder info. */
import type { Volume } from "../../src/client/mod.ts";
import { FileBit } from "../../src/wire/mod.ts";
import { processTree, pssMebibytes } from "../processes.ts";
import { depopulate, mount, populate, scratchName, settle } from "../server.ts";
import { expect, formatCount, milliseconds, type Workload } from "../workload.ts";

const FILES = 100_000;
const BITMAP = FileBit.ModDate | FileBit.FinderInfo | FileBit.NodeId | FileBit.Utf8Name;

/** Lists a folder, and checks that each of its `count` entries came with an ID of its own. */
export async function listWhole(volume: Volume, path: string, count: number): Promise<void> {
  const ids: number[] = [];
  for await (const page of volume.pages(path, { fileBitmap: BITMAP, dirBitmap: BITMAP })) {
    for (const { id } of page) ids.push(id!);
  }
  expect("IDs listed", new Set(ids).size, count);
}

export const listing: Workload = {
  name: "listing",
  title: "A huge folder",
  turns: "fresh",
  async measure(server, { scaled }) {
    await using mounted = await mount(server);
    const count = scaled(FILES);
    const path = scratchName();
    await populate(server, mounted.volume, path, count);
    const list = async (): Promise<number> => {
      await settle(server);
      return await milliseconds(() => listWhole(mounted.volume, path, count));
    };
    const [first, repeated] = [await list(), await list()];
    const held = server.local ? pssMebibytes(processTree(server.local.pid)) : NaN;
    await depopulate(server, mounted.volume, path);
    const label = `First listing of ${formatCount(count)} files`;
    return [
      { label, unit: "ms", value: first, targets: { system: { ratio: 5 } } },
      { label: "Repeat listing", unit: "ms", value: repeated, targets: { system: { ratio: 1 } } },
      { label: "The whole server's PSS afterwards", unit: "MiB", value: held, uncharted: true },
    ];
  },
};
