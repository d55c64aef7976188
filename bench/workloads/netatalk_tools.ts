/** Netatalk's own benchmarks, which bring a client that we did not write. */
import { output } from "../programs.ts";
import type { Server } from "../server.ts";
import { expect, type Figure, type Workload } from "../workload.ts";
import { LEVEL } from "./large_files.ts";

const SPEED_TESTS = ["Read", "Write", "Copy", "ServerCopy"];
const SPEED_MEBIBYTES = 256;
/** A row of afp_lantest's CSV: its name, which may hold commas, its count of requests, its time. */
const LANTEST_ROW = /^"?(.+?) \[[^\]]*AFP ops\][^,]*,(\d+),/gm;

function runTool(program: string, server: Server, ...args: string[]): Promise<string> {
  const { hostname, port, user, password, volume } = server;
  const address = ["-h", hostname, "-p", String(port), "-u", user, "-w", password, "-s", volume];
  return output([program, "-7", "-c", ...address, ...args]);
}

export const lantest: Workload = {
  name: "lantest",
  title: "afp_lantest",
  needs: "afp_lantest",
  turns: "kept",
  async measure(server) {
    const printed = await runTool("afp_lantest", server, "-n", "1");
    const rows = [...printed.matchAll(LANTEST_ROW)].map(([, label, time]): Figure => (
      { label, unit: "ms", value: Number(time), targets: { system: { ratio: 0.9 } } }
    ));
    if (rows.length === 0) throw new Error(`afp_lantest gave no results: ${printed.slice(-400)}`);
    const value = rows.reduce((total, row) => total + row.value, 0);
    const targets = { system: { ratio: 2 }, portable: { ratio: 1 } };
    return [...rows, { label: "Total", unit: "ms", value, targets }];
  },
};

export const speedtest: Workload = {
  name: "speedtest",
  title: "afp_speedtest",
  needs: "afp_speedtest",
  turns: "kept",
  async measure(server, { scaled }) {
    const args = ["-n", "3", "-d", String(scaled(SPEED_MEBIBYTES)), "-f", SPEED_TESTS.join(",")];
    const printed = await runTool("afp_speedtest", server, ...args);
    const rows = [...printed.matchAll(/^(\w+)_median,.*,([\d.]+)$/gm)];
    expect("results of afp_speedtest", rows.length, SPEED_TESTS.length);
    return rows.map(([, label, speed]) => (
      { label, unit: "MiB/s", value: Number(speed), higherIsBetter: true, targets: LEVEL }
    ));
  },
};
