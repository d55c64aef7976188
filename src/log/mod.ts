/** Logging: levels by type, the text and JSON forms of a record, and where records go. */
export * from "./bounded.ts";
export * from "./format.ts";
export * from "./levels.ts";
export * from "./log.ts";
export * from "./log_writer.ts";
