// `npm test [-- PATH... [--filter TEXT]]`: the static checks and every test, or only those named.
// As root, each test file runs on its own throwaway copy of the host (see isolate.sh).
import { spawn, spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import process from "node:process";
import { ensurePackages } from "./debian_packages.mjs";
import { ensureDeno, root } from "./toolchain.mjs";

const FILE_TIME_LIMIT_MS = 8 * 60_000;

const deno = ensureDeno();
const args = process.argv.slice(2);
const firstFlag = args.findIndex((arg) => arg.startsWith("-"));
const flags = firstFlag < 0 ? [] : args.splice(firstFlag);
const everything = args.length === 0;
const env = { ...process.env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" };

function testFiles(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).sort().map((name) => join(path, name))
    .filter((child) => child.endsWith("_test.ts") || statSync(child).isDirectory())
    .flatMap(testFiles);
}

const files = (everything ? [join(root, "tests")] : args.map((arg) => resolve(arg)))
  .flatMap(testFiles);
ensurePackages([join(root, "tests"), ...new Set(files.map(dirname))]);

const isolate = ["sh", join(root, "scripts/isolate.sh")];
const isolated = process.getuid?.() === 0 &&
  spawnSync(isolate[0], [isolate[1], "true"], { cwd: root, stdio: "inherit" }).status === 0;
const test = [...isolated ? isolate : [], deno, "test", "-A", "--no-check", ...flags];

const jobs = files.map((file) => [...test, file]);
if (everything) {
  jobs.unshift(
    [deno, "fmt", "--check"],
    [deno, "lint"],
    [deno, "check", "afpd.ts", "mod.ts", "src", "bench"],
    [...test, "--doc", "mod.ts", "src"],
  );
}

const totals = { passed: 0, failed: 0, ignored: 0 };
const failures = [];
const times = [];

async function run(job) {
  const began = Date.now();
  const child = spawn(job[0], job.slice(1), {
    cwd: root,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const stop = () => process.kill(-child.pid, "SIGKILL");
  const timer = setTimeout(stop, FILE_TIME_LIMIT_MS);
  process.on("exit", stop);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => output += data);
  const status = await new Promise((done) => child.on("close", done));
  clearTimeout(timer);
  process.off("exit", stop);
  process.stdout.write(output);
  times.push([Math.round((Date.now() - began) / 1000), relative(root, job.at(-1))]);

  const summary = output.match(/^(?:ok|FAILED) \| .*/m)?.[0] ?? "";
  const count = (word) => Number(summary.match(new RegExp(`(\\d+) ${word}`))?.[1] ?? 0);
  totals.passed += count("passed");
  totals.ignored += count("ignored");
  if (status !== 0) {
    totals.failed += count("failed") || 1;
    failures.push(job.slice(job.indexOf(deno) + 1).join(" "));
  }
}

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, async () => {
  while (jobs.length > 0) await run(jobs.shift());
}));

const slowest = times.sort(([a], [b]) => b - a).slice(0, 8);
if (everything) console.log(`Slowest: ${slowest.map(([s, name]) => `${name} ${s} s`).join(", ")}`);
for (const failure of failures) console.log(`Failed: deno ${failure}`);
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.ignored} skipped`);
process.exit(failures.length > 0 ? 1 : 0);
