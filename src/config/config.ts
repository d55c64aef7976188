import type { Finding, Place } from "./finding.ts";
import type { GlobalOptions, VolumeOptions } from "./options.ts";
import type { Variables } from "./variables.ts";

/** A volume as the file describes it, with its variables not yet expanded. */
export interface VolumeSection {
  name: string;
  /** Where its `path` is set, or else where the section begins. */
  place: Place;
  options: VolumeOptions;
}

/** A whole configuration. Plain data, so that it can pass between roles. */
export interface Config {
  /** The file that it came from; empty text when there is none. */
  path: string;
  /** That file and each one that it includes. */
  files: string[];
  global: GlobalOptions;
  volumes: VolumeSection[];
  homes: VolumeSection | null;
  /** From `extmap file`: a lower-case `.ext`, and the 8 bytes of its type and creator. */
  extensions: [string, number[]][];
}

/** A configuration with what is wrong with it. It must not be served if a finding is an error. */
export interface LoadedConfig {
  config: Config;
  findings: Finding[];
}

/** A volume as one user gets it. Plain data. */
export interface ServedVolume {
  name: string;
  /** The folder's real path, as far as the folder exists. */
  path: string;
  readOnly: boolean;
  /** Variables are expanded, but for those of `preexec` and `postexec`: see `hookCommand`. */
  options: VolumeOptions;
  variables: Variables;
}
