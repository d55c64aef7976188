// What the examinations ask about files, without changing any.
import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { type Observation, shellWord, warning } from "./observation.ts";

const OTHERS_READ = 0o004;

/** The path itself, or else the closest folder above it that exists. */
export function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** Why this process may not use a path in this way, as an errno name; null when it may. */
export function refusal(path: string, way: "R_OK" | "W_OK" | "X_OK"): string | null {
  try {
    accessSync(path, constants[way]);
    return null;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return (error as { code?: string }).code ?? String(error);
  }
}

/** A warning when every user of the host may read a file that holds secrets. */
export function exposed(path: string, secrets: string): Observation[] {
  if (!existsSync(path) || !((Deno.statSync(path).mode ?? 0) & OTHERS_READ)) return [];
  return [warning(`every user may read ${secrets} in ${path}`, `chmod o-r ${shellWord(path)}`)];
}
