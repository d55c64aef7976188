/** What a workload is, and what it reports. */
import type { Server } from "./server.ts";

/** Either a least ratio to the peer, or a most in the figure's own unit. */
export type Target = { ratio: number } | { most: number };

export interface Figure {
  label: string;
  unit: string;
  value: number;
  /** Less is better unless this is set. */
  higherIsBetter?: boolean;
  /** It is not a speed, so the chart leaves it out. */
  uncharted?: boolean;
  /** By the mode of afpd. */
  targets?: { system?: Target; portable?: Target };
}

export interface Run {
  /** A full-size count under `--scale`. */
  scaled(count: number): number;
  rounds: number;
}

export interface Workload {
  /** For `--only`. */
  name: string;
  title: string;
  /** A program that must be on PATH. */
  needs?: string;
  /**
   * "kept": each server is started once and has a turn in each round. "fresh": it is started anew
   * for each turn. "once": it has one turn, in which the workload takes its own medians.
   */
  turns: "kept" | "fresh" | "once";
  measure(server: Server, run: Run): Promise<Figure[]>;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length - 1 >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export async function repeat(
  count: number,
  work: (index: number) => Promise<unknown>,
): Promise<void> {
  for (let index = 0; index < count; index++) await work(index);
}

/** A figure from a server that gave the wrong answer would mean nothing. */
export function expect(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`${what}: ${actual}, where ${expected} is right`);
}

export const formatCount = (count: number): string => count.toLocaleString("en-US");
