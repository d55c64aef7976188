/** Some of the simultaneous clients. It mounts on the first message and works on the second. */
import { mount, type Mounted, scratchName } from "../server.ts";
import type { Address } from "../settings.ts";
import { fileCycle } from "./file_cycle.ts";

export interface Assignment {
  address: Address;
  clients: number;
  files: number;
}

const port = self as unknown as Worker;
const nextMessage = <T>(): Promise<T> =>
  new Promise((resolve) => port.onmessage = ({ data }) => resolve(data));

const { address, clients, files } = await nextMessage<Assignment>();
const sessions: Array<Mounted & { folder: string; dir: number }> = [];
while (sessions.length < clients) {
  const mounted = await mount(address);
  const folder = scratchName();
  sessions.push({ ...mounted, folder, dir: await mounted.volume.createDir(folder) });
}
port.postMessage(0);

await nextMessage();
const requests = await Promise.all(
  sessions.map(({ volume, dir }) => fileCycle(volume, dir, files)),
);
port.postMessage(requests.reduce((all, count) => all + count));

await nextMessage();
for (const { client, volume, folder } of sessions) {
  await volume.delete(folder);
  await client.close();
}
port.postMessage(0);
