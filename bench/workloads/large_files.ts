/** One large file written, read and copied by our own client, with the server's processor time. */
import { at } from "../../src/client/mod.ts";
import { cpuMilliseconds } from "../processes.ts";
import { deleteTree, mount, scratchName, settle } from "../server.ts";
import { expect, type Figure, milliseconds, repeat, type Workload } from "../workload.ts";
import { READ_WRITE } from "./small_files.ts";

const MIB = 1024 * 1024;
const MEBIBYTES = 1024;

export const LEVEL = { system: { ratio: 1 } };

export const largeFiles: Workload = {
  name: "large",
  title: "One large file",
  turns: "kept",
  async measure(server, { scaled }) {
    await using mounted = await mount(server);
    const { client, volume } = mounted;
    const block = new Uint8Array(Math.min(client.quantum, MIB)).map((_, at) => at * 31 >> 3);
    const blocks = Math.ceil(scaled(MEBIBYTES) * MIB / block.length);
    const size = blocks * block.length;
    const top = scratchName();
    const dir = await volume.createDir(top);
    await volume.createFile(at(dir, "large"));

    const figures: Figure[] = [];
    const cpu = (): number => server.local ? cpuMilliseconds(server.local.pid) : NaN;
    async function step(label: string, work: () => Promise<void>): Promise<void> {
      await settle(server);
      const before = cpu();
      const speed = size / MIB / (await milliseconds(work) / 1000);
      const cost = (cpu() - before) / (size / MIB / 1024);
      figures.push(
        { label, unit: "MiB/s", value: speed, higherIsBetter: true, targets: LEVEL },
        { label: `${label}: the server's CPU`, unit: "ms/GiB", value: cost, targets: LEVEL },
      );
    }

    await step("Write and flush", async () => {
      await using fork = await volume.openFork(at(dir, "large"), READ_WRITE);
      await repeat(blocks, (index) => fork.write(index * block.length, block));
      await fork.flush();
    });
    await step("Read", async () => {
      await using fork = await volume.openFork(at(dir, "large"));
      let read = 0;
      await repeat(blocks, async () => {
        const { data } = await fork.read(read, block.length, { into: block });
        read += data.length;
      });
      expect("bytes read", read, size);
    });
    await step("Copy on the server", () => volume.copyFile(at(dir, "large"), at(dir), "copy"));
    expect("bytes copied", (await volume.getParms(at(dir, "copy"))).dataLength!, size);
    await deleteTree(volume, top);
    return figures;
  },
};
