import { spawn } from "node:child_process";
import { constants } from "node:os";
import process from "node:process";

/** Runs Deno in this process's stead: it gets the signals, and its exit status is passed on. */
export function runDeno(deno, args, cwd = undefined) {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1" };
  const child = spawn(deno, args, { cwd, env, stdio: "inherit" });
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => child.kill(name));
  child.on("error", (error) => {
    console.error(`afpd: cannot run ${deno}: ${error.message}`);
    process.exit(1);
  });
  child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}
