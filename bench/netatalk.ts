/** The command line for a real Netatalk from PATH. It needs root. */
import { dirname } from "node:path";
import { output, which } from "./programs.ts";

/** The folder where this Netatalk keeps its state. It is fixed when Netatalk is built. */
export async function netatalkStateFolder(): Promise<string> {
  const report = await output([`${dirname(which("netatalk")!)}/afpd`, "-V"]);
  const folder = report.match(/state directory:\s*(\S+?)\/?$/m)?.[1];
  if (!folder) throw new Error("Netatalk's `afpd -V` names no state directory");
  return folder;
}

/** Runs it with `state` mounted over its own state folder, which so stays untouched. */
export async function netatalkCommand(configPath: string, state: string): Promise<string[]> {
  await output(["install", "-d", "-m", "1777", `${state}/CNID`]);
  const script = 'mount --bind "$1" "$2" && mount -t tmpfs tmpfs /run && mkdir /run/lock && ' +
    'exec netatalk -d -F "$3"';
  const args = [state, await netatalkStateFolder(), configPath];
  return ["unshare", "--mount", "sh", "-c", script, "sh", ...args];
}
