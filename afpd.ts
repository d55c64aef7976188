#!/usr/bin/env -S deno run -A
/** The `afpd` command. With `--role`, it is one of the processes that the monitor starts. */

if (Deno.args[0] === "--role") {
  const { runRole } = await import("./src/server/system/roles/mod.ts");
  await runRole(Deno.args[1]);
} else {
  const { main } = await import("./src/cli/main.ts");
  Deno.exit(await main(Deno.args));
}
