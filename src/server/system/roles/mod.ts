/** The processes that the monitor starts. Each loads only its own code. */
import type { RoleName } from "../messages.ts";

const ROLES: Readonly<Record<RoleName, () => Promise<{ run(): void }>>> = {
  gate: () => import("./gate.ts"),
  verifier: () => import("./verifier.ts"),
  helper: () => import("./helper.ts"),
  session: () => import("./session.ts"),
  catalog: () => import("./catalog.ts"),
  directory: () => import("./directory.ts"),
  announcer: () => import("./announcer.ts"),
  hook: () => import("./hook.ts"),
};

/** Makes this process one of the roles. It ends when the monitor says so, or dies. */
export async function runRole(name: string): Promise<void> {
  try {
    if (!Object.hasOwn(ROLES, name)) throw new Error(`there is no role "${name}"`);
    (await ROLES[name as RoleName]()).run();
  } catch (error) {
    console.error(`afpd: --role is for the server's own use: ${(error as Error).message}`);
    Deno.exit(2);
  }
}
