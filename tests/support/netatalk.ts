// Starts a real Netatalk from PATH, for the checks that compare afpd with it.
import { netatalkCommand } from "../../bench/netatalk.ts";
import { getStatus } from "../../src/client/mod.ts";
import { isolated } from "./needs.ts";
import { startProcess } from "./process.ts";
import { until } from "./run.ts";

export async function launchNetatalk({ configPath, state, port }) {
  if (!isolated) throw new Error("Netatalk is only run under scripts/isolate.sh");
  const process = startProcess(await netatalkCommand(configPath, state));
  const answers = () => getStatus({ hostname: "127.0.0.1", port }).catch(() => false);
  await until("Netatalk to answer", answers).catch((error) => {
    throw new Error(`${error.message}\n${process.output()}`);
  });
  return process;
}
