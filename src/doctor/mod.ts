/**
 * Holds a configuration against the host that is to serve it.
 *
 * @module
 */
export { examineHost } from "./examine_host.ts";
export type { Observation, Topic } from "./observation.ts";
