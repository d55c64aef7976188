/**
 * The way on to SMB: a Samba configuration that shares the same volumes.
 *
 * @module
 */
export { type SmbConf, smbConf } from "./smb_conf.ts";
