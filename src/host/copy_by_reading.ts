import type { HostFile } from "./host.ts";

const STEP = 1024 * 1024;

/** Copies at most one megabyte through memory, and returns the count: 0 at the source's end. */
export function copyByReading(
  source: HostFile,
  from: number,
  target: HostFile,
  to: number,
  length: number,
): number {
  const buffer = new Uint8Array(Math.min(length, STEP));
  const count = source.read(buffer, from);
  target.write(buffer.subarray(0, count), to);
  return count;
}
