/** File access. The two hosts have their own modules, so that each mode loads only its own. */
export * from "./copy_by_reading.ts";
export * from "./host.ts";
export { ASIDE_PREFIX, TEMPORARY_PREFIX, temporaryName } from "./rename_in_steps.ts";
