/** The flags of every command that reads afp.conf. */
export const CONFIG_FLAGS = {
  config: { type: "string", short: "F" },
  state: { type: "string" },
  help: { type: "boolean", short: "h" },
} as const;
