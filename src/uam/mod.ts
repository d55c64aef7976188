/** The login methods: one module each, one table, and the workers that run them. */
export { type Method, methodNamed, METHODS } from "./methods.ts";
export type { Order, Step, Uam } from "./uam.ts";
export { UamWorker } from "./uam_worker.ts";
