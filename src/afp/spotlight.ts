import type { Command } from "./command.ts";

/** The rows of the command table for Spotlight. */
export const SPOTLIGHT_COMMANDS: Command[] = [];
