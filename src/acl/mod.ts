/** The Darwin, POSIX.1e and NFSv4 models of an ACL, and the mappings between them. All pure. */
export * from "./nfs4.ts";
export * from "./nfs4_layouts.ts";
export * from "./posix.ts";
export * from "./subject.ts";
