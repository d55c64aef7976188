/** Names, ids and UUIDs: the host's accounts, joined with an LDAP directory where there is one. */
export * from "./directory.ts";
export { FileNames } from "./file_names.ts";
export * from "./ldap_settings.ts";
export { NssNames } from "./nss_names.ts";
export * from "./open_directory.ts";
export * from "./uuid.ts";
export * from "./uuid_directory.ts";
