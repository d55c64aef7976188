/** The Darwin, POSIX.1e and NFSv4 models of an ACL, and the mappings between them. All pure. */
export * from "./darwin.ts";
export { darwinOfPosix } from "./darwin_of_posix.ts";
export * from "./decision.ts";
export * from "./nfs4.ts";
export * from "./nfs4_layouts.ts";
export * from "./nfs4_mapping.ts";
export * from "./nfs4_mode.ts";
export * from "./posix.ts";
export * from "./posix_of_darwin.ts";
export * from "./subject.ts";
