/** A server under measurement, and what every workload does with one. */
import { setTimeout as sleep } from "node:timers/promises";
import { AfpClient, at, type Volume } from "../src/client/mod.ts";
import { cpuMilliseconds } from "./processes.ts";
import { output } from "./programs.ts";
import type { Address } from "./settings.ts";

export interface Server extends Address {
  name: string;
  /** For a server that was started here: its first process, and its volume's folder and user. */
  local?: { pid: number; folder: string; uid: number };
  stop(): Promise<void>;
}

export interface Mounted extends AsyncDisposable {
  client: AfpClient;
  volume: Volume;
}

/** Requests sent at once while a folder is filled or emptied over the network. */
const BATCH = 200;
const QUIET_MS = 100;
const MOST_QUIET_CHECKS = 100;

/** Logs in with DHX2, or as a guest where there is no user, and opens the volume. */
export async function mount(address: Address): Promise<Mounted> {
  const { hostname, port, user, password } = address;
  const client = await AfpClient.connect({ hostname, port, timeoutSeconds: 600 });
  try {
    await client.login({ user, password });
    const volume = await client.openVolume(address.volume);
    return { client, volume, [Symbol.asyncDispose]: () => client.close() };
  } catch (error) {
    client.drop();
    throw error;
  }
}

/** Waits until the server has done its background work, so that it counts against no other. */
export async function settle({ local }: Server): Promise<void> {
  for (let check = 0; local && check < MOST_QUIET_CHECKS; check++) {
    const before = cpuMilliseconds(local.pid);
    await sleep(QUIET_MS);
    if (cpuMilliseconds(local.pid) === before) return;
  }
}

/** A name for a folder in the volume's root that nothing else has. */
export const scratchName = (): string => `afpd-bench-${crypto.randomUUID().slice(0, 8)}`;

/** Names come in no order, as in a real folder. */
export const fileName = (index: number): string =>
  `${(Math.imul(index + 1, 0x9e3779b1) >>> 0).toString(36)} file.txt`;

async function inBatches(count: number, send: (index: number) => Promise<void>): Promise<void> {
  for (let start = 0; start < count; start += BATCH) {
    const length = Math.min(BATCH, count - start);
    await Promise.all(Array.from({ length }, (_, index) => send(start + index)));
  }
}

/** Makes a folder of empty files: on the host where that can be done, so they have no IDs yet. */
export async function populate(
  { local }: Server,
  volume: Volume,
  path: string,
  count: number,
): Promise<void> {
  if (!local) {
    const dir = await volume.createDir(path);
    return inBatches(count, (index) => volume.createFile(at(dir, fileName(index))));
  }
  const folder = `${local.folder}/${path}`;
  Deno.mkdirSync(folder);
  Deno.chmodSync(folder, 0o777);
  for (let index = 0; index < count; index++) {
    Deno.writeFileSync(`${folder}/${fileName(index)}`, new Uint8Array(), { mode: 0o644 });
  }
}

/** Deletes a folder and all that is in it, through the server. */
export async function deleteTree(volume: Volume, path: string): Promise<void> {
  const items = await volume.list(path);
  const files = items.filter((item) => !item.isFolder);
  await inBatches(files.length, (index) => volume.delete([...path.split("/"), files[index].name]));
  for (const { name } of items.filter((item) => item.isFolder)) {
    await deleteTree(volume, `${path}/${name}`);
  }
  await volume.delete(path);
}

/** Removes what `populate` made. */
export async function depopulate({ local }: Server, volume: Volume, path: string): Promise<void> {
  if (local) await output(["rm", "-rf", `${local.folder}/${path}`]);
  else await deleteTree(volume, path);
}
