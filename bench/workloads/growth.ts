/** How the cost of a request grows with the size of its folder, and of the catalog. */
import type { Volume } from "../../src/client/mod.ts";
import { depopulate, mount, populate, scratchName, type Server, settle } from "../server.ts";
import {
  type Figure,
  formatCount,
  median,
  milliseconds,
  repeat,
  type Run,
  type Workload,
} from "../workload.ts";
import { fileCycle } from "./file_cycle.ts";
import { listWhole } from "./listing.ts";

const CYCLE_FILES = 1000;
const SMALL_FOLDER = 10_000;
const CATALOG_FOLDERS = 1000;
const FILES_PER_FOLDER = 1000;

/** Microseconds per request for small files in each folder, which take turns. Round 0 warms up. */
async function costs(server: Server, volume: Volume, paths: string[], run: Run): Promise<number[]> {
  const samples = paths.map((): number[] => []);
  await repeat(run.rounds + 1, (round) =>
    repeat(paths.length, async (index) => {
      const dir = await volume.openDir(paths[index]);
      await settle(server);
      let requests = 0;
      const took = await milliseconds(async () => {
        requests = await fileCycle(volume, dir, run.scaled(CYCLE_FILES));
      });
      if (round > 0) samples[index].push(took * 1000 / requests);
    }));
  return samples.map(median);
}

function growth(labels: string[], [small, large]: number[]): Figure[] {
  const targets = { system: { most: 1.5 } };
  return [
    { label: labels[0], unit: "µs/request", value: small, uncharted: true },
    { label: labels[1], unit: "µs/request", value: large },
    { label: "The cost grows by", unit: "times", value: large / small, targets, uncharted: true },
  ];
}

export const folderGrowth: Workload = {
  name: "folder",
  title: "Ten times the folder size",
  turns: "once",
  async measure(server, run) {
    await using mounted = await mount(server);
    const { volume } = mounted;
    const sizes = [1, 10].map((times) => times * run.scaled(SMALL_FOLDER));
    const paths = sizes.map(scratchName);
    for (const [index, path] of paths.entries()) {
      await populate(server, volume, path, sizes[index]);
      await listWhole(volume, path, sizes[index]);
    }
    const measured = await costs(server, volume, paths, run);
    for (const path of paths) await depopulate(server, volume, path);
    return growth(sizes.map((size) => `Small files among ${formatCount(size)}`), measured);
  },
};

export const catalogGrowth: Workload = {
  name: "catalog",
  title: "A large catalog",
  turns: "once",
  async measure(server, run) {
    await using mounted = await mount(server);
    const { volume } = mounted;
    const top = scratchName();
    const work = `${top}/work`;
    for (const path of [top, work]) await populate(server, volume, path, 0);
    const [before] = await costs(server, volume, [work], run);
    const folders = run.scaled(CATALOG_FOLDERS);
    await repeat(folders, async (index) => {
      await populate(server, volume, `${top}/${index}`, FILES_PER_FOLDER);
      await listWhole(volume, `${top}/${index}`, FILES_PER_FOLDER);
    });
    const [after] = await costs(server, volume, [work], run);
    await depopulate(server, volume, top);
    const large = `Small files, ${formatCount(folders * FILES_PER_FOLDER)} more in the catalog`;
    return growth(["Small files, at first", large], [before, after]);
  },
};
