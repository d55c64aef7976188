#!/usr/bin/env node
// The `afpd` command of the npm package: runs afpd.ts with the Deno that npm installed.
import { join } from "node:path";
import process from "node:process";
import { denoBinary, runnableRoot } from "./installation.mjs";
import { runDeno } from "./run_deno.mjs";

try {
  const deno = denoBinary();
  runDeno(deno, ["run", "-A", join(runnableRoot(), "afpd.ts"), ...process.argv.slice(2)]);
} catch (error) {
  console.error(`afpd: ${error.message}`);
  process.exit(1);
}
