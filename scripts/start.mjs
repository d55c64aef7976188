// `npm start [-- ARGS]`: installs what is missing, then runs `afpd ARGS`. With no ARGS it shares ./share.
import { spawn } from "node:child_process";
import { chownSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { ensureDeno, root } from "./toolchain.mjs";

const NOBODY = 65534;

/** Under root the login acts as the folder's owner, and never as root, so the folder needs another. */
function ownerUnderRoot() {
  const { uid, gid } = statSync(root);
  if (uid !== 0) return [uid, gid];
  const row = readFileSync("/etc/passwd", "utf8").match(/^nobody:[^:]*:(\d+):(\d+):/m);
  return row ? [Number(row[1]), Number(row[2])] : [NOBODY, NOBODY];
}

function sharedFolder() {
  const folder = join(root, "share");
  if (!existsSync(folder)) {
    mkdirSync(folder);
    if (process.getuid?.() === 0 && process.platform === "linux") {
      chownSync(folder, ...ownerUnderRoot());
    }
  }
  return folder;
}

const deno = ensureDeno();
const given = process.argv.slice(2);
const args = given.length > 0 ? given : ["share", sharedFolder()];
const server = spawn(deno, ["run", "-A", join(root, "afpd.ts"), ...args], {
  // npm runs scripts in the clone, but paths in ARGS are meant from where it was typed.
  cwd: process.env.INIT_CWD ?? process.cwd(),
  stdio: "inherit",
  env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => server.kill(signal));
server.on("error", (error) => {
  console.error(`afpd: cannot run ${deno}: ${error.message}`);
  process.exit(1);
});
server.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
