// Runs the pinned Deno with these arguments, installing it first if need be. The tasks go through
// here because a bare `deno` in a task finds npm's launcher, which cannot itself run under Deno.
import process from "node:process";
import { runDeno } from "../bin/run_deno.mjs";
import { ensureDeno, root } from "./toolchain.mjs";

runDeno(ensureDeno(), process.argv.slice(2), root);
