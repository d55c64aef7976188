import { at, type Volume } from "../../src/client/mod.ts";
import { expect, repeat } from "../workload.ts";
import { KIBIBYTE, READ_WRITE } from "./small_files.ts";

const REQUESTS_PER_FILE = 9;

/** Creates, writes, looks up, reads and deletes small files. Gives the number of requests. */
export async function fileCycle(volume: Volume, dir: number, files: number): Promise<number> {
  const file = (index: number) => at(dir, `new ${index}.txt`);
  await repeat(files, async (index) => {
    await volume.createFile(file(index));
    await using fork = await volume.openFork(file(index), READ_WRITE);
    await fork.write(0, KIBIBYTE);
  });
  await repeat(files, async (index) => {
    await volume.getParms(file(index));
    await using fork = await volume.openFork(file(index));
    expect("bytes read", (await fork.read(0, KIBIBYTE.length)).data.length, KIBIBYTE.length);
  });
  await repeat(files, (index) => volume.delete(file(index)));
  return files * REQUESTS_PER_FILE;
}
