/**
 * afp.conf: reading it, checking it, and deciding which volumes a user gets.
 *
 * @module
 */
export type { Config, LoadedConfig, ServedVolume, VolumeSection } from "./config.ts";
export { describeVolumes } from "./describe_volumes.ts";
export { extensionMap } from "./extension_map.ts";
export { type Finding, formatFinding, hasErrors } from "./finding.ts";
export { type HookCommand, hookCommand } from "./hook_command.ts";
export { matchesHost } from "./hosts.ts";
export {
  chosenConfig,
  CONFIG_PATHS,
  findConfigFile,
  loadConfig,
  type OptionValues,
  parseConfig,
  shareConfig,
} from "./load_config.ts";
export { type GlobalOptions, type VolumeOptions, withoutSecrets } from "./options.ts";
export { defaultGlobalOptions, defaultVolumeOptions } from "./resolve_options.ts";
export { type Endpoint, parseEndpoint, type UamFile } from "./values.ts";
export type { Variables } from "./variables.ts";
export {
  type Client,
  type ConfiguredVolume,
  configuredVolumes,
  volumesFor,
} from "./volumes_for.ts";
