import type { Command } from "./command.ts";

/** The rows of the command table for Spotlight. Most sessions never search, so it loads on first use. */
export const SPOTLIGHT_COMMANDS: Command[] = [{
  name: "FPSpotlightRPC",
  since: 32,
  handler: async (session, request, reply) =>
    await (await import("./spotlight_rpc.ts")).spotlightRpc(session, request, reply),
}];
