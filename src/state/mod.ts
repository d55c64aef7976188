/**
 * What the server keeps between runs: its signature, the UUIDs of its volumes, and the places of
 * their catalogs. On first use each is taken over from Netatalk, whose files are only ever read.
 *
 * @module
 */
export type { Owner } from "./owner.ts";
export { State } from "./state.ts";
