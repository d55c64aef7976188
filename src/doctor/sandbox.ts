import { granted } from "../host/granted.ts";
import { fine, note, type Observation, warning } from "./observation.ts";

/** Whether a server with this process's permissions would run in system mode. */
export function hasSystemMode(): boolean {
  return Deno.build.os === "linux" && granted({ name: "ffi" }) && granted({ name: "run" });
}

/** The mode, and the layers that would confine the roles. */
export async function examineSandbox(system: boolean): Promise<Observation[]> {
  if (!system) {
    return [
      note("portable mode: system accounts, ACLs and the sandbox need Linux and deno run -A"),
    ];
  }
  const { sandboxLayers } = await import("../sandbox/layers.ts");
  return sandboxLayers().map(({ name, on, detail }) =>
    on ? fine(`${name}: ${detail}`) : warning(`${name} is off`, detail)
  );
}
