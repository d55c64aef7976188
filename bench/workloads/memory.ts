/** What idle sessions cost, each logged in, with the volume open and its root listed. */
import { processTree, pssMebibytes, userOf } from "../processes.ts";
import { mount, settle } from "../server.ts";
import { type Figure, median, repeat, type Workload } from "../workload.ts";

const SESSIONS = 50;
const SESSION_LIMIT = { most: 25 };

export const memory: Workload = {
  name: "memory",
  title: "Memory (PSS)",
  turns: "fresh",
  async measure(server, { scaled }) {
    if (!server.local) return [];
    const { pid, uid } = server.local;
    await using sessions = new AsyncDisposableStack();
    const totalWith = async (more: number): Promise<number> => {
      await repeat(more, async () => sessions.use(await mount(server)).volume.list());
      await settle(server);
      return pssMebibytes(processTree(pid));
    };
    const count = scaled(SESSIONS);
    const first = await totalWith(1);
    const added = (await totalWith(count) - first) / count;
    // Only under root does a session's user tell its process from the others.
    const own = uid === Deno.uid() ? [] : processTree(pid).filter((one) => userOf(one) === uid);
    const figure = (label: string, value: number, targets?: Figure["targets"]): Figure => (
      { label, unit: "MiB", value, targets, uncharted: true }
    );
    return [
      figure("The whole server, with one session", first),
      figure(`Added by each of ${count} more idle sessions`, added, {
        system: SESSION_LIMIT,
        portable: { most: 0.5 },
      }),
      figure("One such session's process", median(own.map((one) => pssMebibytes([one]))), {
        system: SESSION_LIMIT,
      }),
    ];
  },
};
