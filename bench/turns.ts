/** Runs one workload against every server, the servers taking turns. */
import { output, which } from "./programs.ts";
import { record, type Section } from "./results.ts";
import { type Server, settle } from "./server.ts";
import type { Run, Workload } from "./workload.ts";

export interface Contender {
  name: string;
  start(): Promise<Server>;
}

/** A server that fails is left out from then on, and `failed` hears of it. */
export async function takeTurns(
  workload: Workload,
  contenders: Contender[],
  run: Run,
  failed: (server: string, error: Error) => void,
): Promise<Section> {
  const section: Section = { name: workload.name, title: workload.title, rows: [] };
  const running = new Map<Contender, Server>();
  const out = new Set<Contender>();

  async function turn(contender: Contender): Promise<void> {
    const server = running.get(contender) ?? await contender.start();
    running.set(contender, server);
    // What the turn before left unwritten would slow this one's flushes.
    if (which("sync")) await output(["sync"]);
    await settle(server);
    for (const figure of await workload.measure(server, run)) record(section, server.name, figure);
    await settle(server);
    if (workload.turns === "kept") return;
    running.delete(contender);
    await server.stop();
  }

  const rounds = workload.turns === "once" ? 1 : run.rounds;
  for (let round = 0; round < rounds; round++) {
    // Each round begins with another server, so that none always follows the same one.
    for (let place = 0; place < contenders.length; place++) {
      const contender = contenders[(round + place) % contenders.length];
      if (out.has(contender)) continue;
      await turn(contender).catch((error: Error) => {
        out.add(contender);
        failed(contender.name, error);
      });
    }
  }
  for (const server of running.values()) await server.stop();
  return section;
}
