/** From the first packet to an open volume, with DHX2. */
import { mount, type Server, settle } from "../server.ts";
import { median, repeat, type Workload } from "../workload.ts";

const LOGINS = 7;

async function timeLogins(server: Server, between: () => Promise<void>): Promise<number> {
  const samples: number[] = [];
  await repeat(LOGINS, async () => {
    await between();
    const started = performance.now();
    await using _mounted = await mount(server);
    samples.push(performance.now() - started);
  });
  return median(samples);
}

export const login: Workload = {
  name: "login",
  title: "DHX2 login to mounted volume",
  turns: "kept",
  async measure(server) {
    const idle = await timeLogins(server, () => settle(server));
    const busy = await timeLogins(server, () => Promise.resolve());
    return [
      { label: "On an idle server", unit: "ms", value: idle, targets: { system: { ratio: 2 } } },
      { label: "One straight after another", unit: "ms", value: busy },
    ];
  },
};
