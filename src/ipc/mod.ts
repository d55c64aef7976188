/**
 * Messages between the roles of system mode: frames and descriptors over Unix sockets, checked against
 * a table. Starting processes is in `spawn.ts`, which only the monitor loads.
 */
export * from "./channel.ts";
export * from "./descriptor.ts";
export * from "./event_loop.ts";
export * from "./frame_decoder.ts";
export * from "./peer.ts";
export * from "./shape.ts";
