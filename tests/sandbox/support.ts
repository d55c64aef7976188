// Runs code under a role's confinement, and looks at processes from outside.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { roleFlags } from "../../src/sandbox/mod.ts";
import { processTree, startProcess } from "../support/process.ts";

const PROBE = fileURLToPath(new URL("probe.ts", import.meta.url));

/**
 * Starts probe.ts. `expect` has rows of `[ways, action, target, whether it must succeed]`. `flags`
 * replaces the role's own, and `wrap` goes in front of the command.
 */
export async function probe({ expect = [], flags, wrap = [], script = PROBE, env, ...setup }) {
  const rows = expect.flatMap(([ways, ...rest]) => ways.split(" ").map((way) => [way, ...rest]));
  const task = JSON.stringify({ identity: null, ...setup, attempts: rows });
  flags ??= withTestCode(roleFlags(setup.role, setup.needs));
  const process = startProcess(
    [...wrap, Deno.execPath(), "run", "--no-prompt", ...flags, script, task],
    { env, cwd: "/" },
  );
  try {
    const report = JSON.parse((await process.printed(/^REPORT (.*)\n/m))[1]);
    const wrong = rows.filter((row, at) => row[3] !== report.results[at])
      .map(([way, action, target, allowed]) =>
        `${action} ${target ?? ""} by ${way} was ${allowed ? "denied" : "allowed"}`
      );
    assert.deepEqual(wrong, []);
    return {
      ...report,
      [Symbol.asyncDispose]() {
        Deno.kill(report.pid, "SIGKILL");
        return process.exited;
      },
    };
  } catch (error) {
    await process.stop("SIGKILL");
    throw error;
  }
}

/** The probe's worker is loaded from a file, which takes read permission. */
function withTestCode(flags) {
  if (flags.includes("--allow-read")) return flags;
  const code = ["../../src", "../../permissions.json", "."]
    .map((path) => fileURLToPath(new URL(path, import.meta.url)));
  return [...flags, `--allow-read=${code}`];
}

const names = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name);

/** The fields of /proc's `status`, for each thread. */
export function threadsOf(pid) {
  return names(`/proc/${pid}/task`).flatMap((tid) => {
    try {
      const lines = Deno.readTextFileSync(`/proc/${pid}/task/${tid}/status`).trim().split("\n");
      return [
        Object.fromEntries(lines.map((line) => line.split(/:\s*/).map((part) => part.trim()))),
      ];
    } catch {
      return [];
    }
  });
}

/** What each descriptor leads to, by its number. */
export function descriptorsOf(pid) {
  return new Map(
    names(`/proc/${pid}/fd`).flatMap((number) => {
      try {
        return [[Number(number), Deno.readLinkSync(`/proc/${pid}/fd/${number}`)]];
      } catch {
        return [];
      }
    }),
  );
}

/** Holds every thread to this identity, no capability, no_new_privs and a filter. */
export function assertConfined(pid, { uid, gid, groups }, capabilities = 0) {
  const threads = threadsOf(pid);
  assert.ok(threads.length > 1);
  const numbers = (text) => (text.match(/\d+/g) ?? []).map(Number).sort();
  for (const thread of threads) {
    assert.deepEqual(numbers(thread.Uid), Array(4).fill(uid));
    assert.deepEqual(numbers(thread.Gid), Array(4).fill(gid));
    if (groups) assert.deepEqual(numbers(thread.Groups), groups.toSorted());
    for (const set of ["CapPrm", "CapEff"]) assert.equal(parseInt(thread[set], 16), capabilities);
    for (const set of ["CapInh", "CapAmb"]) assert.equal(parseInt(thread[set], 16), 0);
    assert.equal(thread.NoNewPrivs, "1");
    assert.equal(thread.Seccomp, "2");
  }
  assert.doesNotMatch(Deno.readTextFileSync(`/proc/${pid}/maps`), /^\S+ ...s .* \/(?!dev\/zero)/m);
}

/** A server's processes, each as `{ pid, role }`. */
export function rolesOf(server) {
  return processTree(server.pid).flatMap((pid) => {
    try {
      const args = Deno.readTextFileSync(`/proc/${pid}/cmdline`).split("\0");
      if (pid === server.pid) return [{ pid, role: "monitor" }];
      return args.includes("--role") ? [{ pid, role: args[args.indexOf("--role") + 1] }] : [];
    } catch {
      return [];
    }
  });
}

/** The sessions that have become this user. */
export function sessionsOf(server, user) {
  const isUsers = (pid) => {
    try {
      return parseInt(threadsOf(pid)[0].Uid) === server.users[user].uid;
    } catch {
      return false;
    }
  };
  return rolesOf(server).filter(({ pid, role }) => role === "session" && isUsers(pid))
    .map(({ pid }) => pid);
}

/** Whether a process runs. One that only waits to be reaped does not. */
export function isRunning(pid) {
  try {
    return !/\) [ZX] /.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}
