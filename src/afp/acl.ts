import type { Command } from "./command.ts";

/** FPGetACL, FPSetACL and FPAccess. */
export const ACL_COMMANDS: Command[] = [];
