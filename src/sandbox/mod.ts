/**
 * Confinement in three layers, all from permissions.json: Deno's permissions, Landlock and seccomp.
 * This is what a role needs. What reads the configuration is in `needs.ts` and `main_process.ts`,
 * which a session does not load.
 *
 * @module
 */
export { confine, type Confinement, type ConfineOptions, prepareSandbox } from "./confine.ts";
export { roleFlags } from "./deno_permissions.ts";
export type { Identity } from "./identity.ts";
export { type Layer, sandboxLayers } from "./layers.ts";
export type { Needs, Role } from "./policy.ts";
export { volumeNeeds } from "./volume_needs.ts";
