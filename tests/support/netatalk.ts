// Starts a real Netatalk from PATH, for the checks that compare afpd with it.
import { getStatus } from "../../src/client/mod.ts";
import { isolated } from "./needs.ts";
import { startProcess } from "./process.ts";
import { run, until } from "./run.ts";

/** The folder where this Netatalk keeps its state. It is fixed when Netatalk is built. */
export async function netatalkStateFolder() {
  const program = (await run("sh", ["-c", "command -v netatalk"])).stdout.trim();
  const { stdout } = await run(program.replace(/netatalk$/, "afpd"), ["-V"]);
  return stdout.match(/state directory:\s*(\S+?)\/?$/m)[1];
}

/** Runs it with `state` mounted over its own state folder, which so stays untouched. */
export async function launchNetatalk({ configPath, state, port }) {
  if (!isolated) throw new Error("Netatalk is only run under scripts/isolate.sh");
  await Deno.mkdir(`${state}/CNID`, { recursive: true });
  await run("chmod", ["1777", `${state}/CNID`]);
  const script = 'mount --bind "$1" "$2" && mount -t tmpfs tmpfs /run && mkdir /run/lock && ' +
    'exec netatalk -d -F "$3"';
  const argv = ["unshare", "--mount", "sh", "-c", script, "sh"];
  const process = startProcess([...argv, state, await netatalkStateFolder(), configPath]);
  const answers = () => getStatus({ hostname: "127.0.0.1", port }).catch(() => false);
  await until("Netatalk to answer", answers).catch((error) => {
    throw new Error(`${error.message}\n${process.output()}`);
  });
  return process;
}
