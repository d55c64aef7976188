/** `npm run bench`: afpd in both modes beside Netatalk or any other AFP server. See `USAGE`. */
import { lookup } from "node:dns/promises";
import { cpus } from "node:os";
import { join } from "node:path";
import { chart } from "./chart.ts";
import { isolated, SERVER_NAMES, startLocal } from "./local_server.ts";
import { output, which } from "./programs.ts";
import { judge, type Results, RESULTS_VERSION } from "./results.ts";
import { bareRoundTrip } from "./round_trip.ts";
import { type Address, readSettings, type Settings, USAGE } from "./settings.ts";
import { heading, table } from "./table.ts";
import { type Contender, takeTurns } from "./turns.ts";
import { WORKLOADS } from "./workloads/mod.ts";

const ISOLATE = ["sh", join(import.meta.dirname!, "..", "scripts", "isolate.sh")];
/** Carries the settings into the throwaway host, with no password on a command line. */
const SETTINGS_VARIABLE = "AFPD_BENCH_SETTINGS";

async function canIsolate(): Promise<boolean> {
  return Deno.uid() === 0 && await output([...ISOLATE, "true"]).then(() => true, () => false);
}

/** Runs this program again on a throwaway copy of the host, and gives its exit code. */
async function runIsolated(settings: Settings): Promise<number> {
  // The copy has an empty /run, where the host's resolver may live.
  for (const server of settings.remote) server.hostname = (await lookup(server.hostname)).address;
  const env = {
    [SETTINGS_VARIABLE]: JSON.stringify(settings),
    AFPD_HOST_NETWORK: settings.remote.length > 0 ? "1" : "",
  };
  const args = [ISOLATE[1], Deno.execPath(), "run", "-A", import.meta.filename!];
  return (await new Deno.Command(ISOLATE[0], { args, env }).spawn().status).code;
}

function remoteContender(address: Address): Contender {
  const name = `${address.hostname}:${address.port}/${address.volume}`;
  return { name, start: () => Promise.resolve({ ...address, name, stop: async () => {} }) };
}

function localContenders({ local, dir }: Settings, notes: string[]): Contender[] {
  const obstacle = !which("netatalk") ? "it is not on PATH" : !isolated && "it needs root";
  if (local.includes("netatalk") && obstacle) notes.push(`Netatalk is left out: ${obstacle}.`);
  return local.filter((kind) => kind !== "netatalk" || !obstacle)
    .map((kind) => ({ name: SERVER_NAMES[kind], start: () => startLocal(kind, dir) }));
}

async function benchmark(settings: Settings): Promise<number> {
  const { rounds, scale } = settings;
  const notes: string[] = [];
  const remote = settings.remote.map(remoteContender);
  const contenders = [...localContenders(settings, notes), ...remote];
  if (contenders.length === 0) throw new Error("there is no server to measure; give --server");
  const servers = contenders.map(({ name }) => name);
  const results: Results = {
    version: RESULTS_VERSION,
    date: new Date().toISOString(),
    machine: `${cpus().length} × ${cpus()[0]?.model}, ${Deno.build.os} ${Deno.osRelease()}, ` +
      `Deno ${Deno.version.deno}`,
    rounds,
    scale,
    roundTripMicroseconds: await bareRoundTrip(rounds),
    servers,
    peer: remote[0]?.name ?? servers.find((name) => name === SERVER_NAMES.netatalk),
    sections: [],
    notes,
  };
  if (remote.length > 0) {
    notes.push(
      "A server given by address is filled through AFP, so its first listing finds IDs made. " +
        "Its memory and processor time are out of sight.",
    );
  }
  console.log(heading(results));

  const run = { rounds, scaled: (count: number) => Math.max(1, Math.round(count * scale)) };
  let exitCode = 0;
  for (const workload of WORKLOADS.filter(({ name }) => settings.only.includes(name))) {
    if (workload.needs && !which(workload.needs)) {
      notes.push(`${workload.needs} is left out: it is not on PATH.`);
      continue;
    }
    const section = await takeTurns(workload, contenders, run, (server, error) => {
      notes.push(`${server} failed in "${workload.name}": ${error.message}`);
      exitCode = 1;
    });
    for (const row of section.rows) judge(row, results.peer);
    results.sections.push(section);
    if (section.rows.length > 0) console.log(`\n${table(section, servers)}`);
  }

  if (settings.chart && !results.peer) notes.push("There is no chart: it needs a peer.");
  else if (settings.chart) await Deno.writeTextFile(settings.chart, chart(results));
  if (settings.json) await Deno.writeTextFile(settings.json, JSON.stringify(results, null, 1));
  if (notes.length > 0) console.log(`\n${notes.join("\n")}`);
  return exitCode;
}

async function main(): Promise<number> {
  const handedOn = Deno.env.get(SETTINGS_VARIABLE);
  if (handedOn) return benchmark(JSON.parse(handedOn));
  const settings = readSettings(Deno.args, WORKLOADS.map(({ name }) => name));
  if (settings.help) {
    console.log(USAGE);
    return 0;
  }
  const isolate = !isolated && settings.local.length > 0 && await canIsolate();
  return isolate ? runIsolated(settings) : benchmark(settings);
}

Deno.exit(
  await main().catch((error: Error) => {
    console.error(`bench: ${error.message}`);
    return 2;
  }),
);
