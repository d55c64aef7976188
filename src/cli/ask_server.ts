import { ControlClient } from "../server/control_client.ts";
import type { ControlCommand, ControlCommands } from "../server/control_protocol.ts";
import { defaultStateFolder } from "../server/state_folder.ts";

export const STATE_HELP = "  --state DIR    The state folder that the server was started with";

export function printHelp(usage: string): number {
  console.log(usage);
  return 0;
}

/** Sends one request to the server that runs with this state folder, or with the default one. */
export async function askServer<C extends ControlCommand>(
  state: string | undefined,
  request: { command: C } & ControlCommands[C][0],
): Promise<ControlCommands[C][1]> {
  const folder = state ?? defaultStateFolder();
  if (folder === null) throw new Error("cannot tell the state folder; name it with --state DIR");
  const control = await ControlClient.connect(folder);
  if (!control) throw new Error(`no server is running with the state folder ${folder}`);
  try {
    return await control.request(request);
  } finally {
    control.close();
  }
}
