import type { HookCommand } from "../config/mod.ts";
import { HOOK_SECONDS } from "./limits.ts";

const PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** Runs `preexec` or `postexec` as this process's user, and gives its exit code. */
export async function runHook({ argv, env }: HookCommand): Promise<number> {
  const child = new Deno.Command(argv[0], {
    args: argv.slice(1),
    cwd: "/",
    clearEnv: true,
    env: { PATH, ...env },
    stdin: "null",
    stdout: "null",
    stderr: "inherit",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), HOOK_SECONDS * 1000);
  const { code } = await child.status;
  clearTimeout(timer);
  return code;
}
