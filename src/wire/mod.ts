/** Bytes and protocol constants: what the server, the client and the disk formats all share. */
export * from "./afp_date.ts";
export * from "./afp_error.ts";
export * from "./afp_version.ts";
export * from "./bitmaps.ts";
export * from "./command_code.ts";
export * from "./disk_name.ts";
export * from "./dsi.ts";
export * from "./reader.ts";
export * from "./server_flag.ts";
export * from "./small_bytes.ts";
export * from "./writer.ts";
