/** The floor under every request: a small message to another thread and back, over loopback. */
import { median, milliseconds, repeat } from "./workload.ts";

const MESSAGE_SIZE = 32;
const TRIPS = 5000;

/** The median time of one round trip, in microseconds. */
export async function bareRoundTrip(rounds: number): Promise<number> {
  const worker = new Worker(import.meta.resolve("./echo_worker.ts"), { type: "module" });
  const port = await new Promise<number>((resolve) => worker.onmessage = (e) => resolve(e.data));
  using socket = await Deno.connect({ hostname: "127.0.0.1", port });
  socket.setNoDelay(true);
  const message = new Uint8Array(MESSAGE_SIZE);
  const trips = (): Promise<void> =>
    repeat(TRIPS, () => socket.write(message).then(() => socket.read(message)));
  await trips();
  const samples: number[] = [];
  await repeat(rounds, async () => samples.push(await milliseconds(trips) * 1000 / TRIPS));
  worker.terminate();
  return median(samples);
}
