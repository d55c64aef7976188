/** The samples of a run, their medians, and how they stand against the peer and the targets. */
import { SERVER_NAMES } from "./local_server.ts";
import { type Figure, median } from "./workload.ts";

export const RESULTS_VERSION = 1;

export interface Cell {
  samples: number[];
  median: number;
  /** How many times better than the peer. */
  ratio?: number;
  /** Whether the target for this mode holds, where there is one and it can be judged. */
  holds?: boolean;
}

export interface Row extends Omit<Figure, "value"> {
  /** By the server's name. */
  cells: Record<string, Cell>;
}

export interface Section {
  name: string;
  title: string;
  rows: Row[];
}

/** What `--json` writes. */
export interface Results {
  version: typeof RESULTS_VERSION;
  date: string;
  machine: string;
  rounds: number;
  scale: number;
  roundTripMicroseconds: number;
  servers: string[];
  peer?: string;
  sections: Section[];
  /** What was left out or failed, and why. */
  notes: string[];
}

export function record(section: Section, server: string, { value, ...figure }: Figure): void {
  if (!Number.isFinite(value)) return;
  let row = section.rows.find(({ label }) => label === figure.label);
  if (!row) section.rows.push(row = { ...figure, cells: {} });
  const samples = [...row.cells[server]?.samples ?? [], value];
  row.cells[server] = { samples, median: median(samples) };
}

/** Fills in each ratio and verdict. */
export function judge(row: Row, peer: string | undefined): void {
  const reference = peer === undefined ? undefined : row.cells[peer]?.median;
  for (const [server, cell] of Object.entries(row.cells)) {
    if (server === peer || reference === undefined || reference <= 0 || cell.median <= 0) continue;
    cell.ratio = row.higherIsBetter ? cell.median / reference : reference / cell.median;
  }
  for (const mode of ["system", "portable"] as const) {
    const target = row.targets?.[mode];
    const cell = row.cells[SERVER_NAMES[mode]];
    if (!target || !cell) continue;
    if ("most" in target) cell.holds = cell.median <= target.most;
    else if (cell.ratio !== undefined) cell.holds = cell.ratio >= target.ratio;
  }
}
