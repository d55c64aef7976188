/** An AFP 2.1 to 3.4 client over TCP, for tools, tests and benchmarks. */
export { type AccessEntry, type Security, SecurityBit } from "./access_list.ts";
export {
  AfpClient,
  type ListedVolume,
  SleepFlag,
  type UserInfo,
  UserInfoBit,
} from "./afp_client.ts";
export type { Desktop, IconInfo, IconKey } from "./desktop.ts";
export {
  type Answer,
  ConnectionError,
  type ConnectOptions,
  DsiConnection,
} from "./dsi_connection.ts";
export { Fork } from "./fork.ts";
export type { Bitmaps, Item, Parameters, UnixPrivileges } from "./item.ts";
export { begin } from "./link.ts";
export type { EnumerateOptions, SearchOptions, SearchPage } from "./listing.ts";
export { at, type Path, PathType, type Place, writePath } from "./place.ts";
export {
  type ClientIdentity,
  type Credentials,
  type SessionOptions,
  TokenType,
} from "./session.ts";
export { getStatus, readStatus, type ServerStatus } from "./status.ts";
export { ServerFlag } from "../wire/mod.ts";
export { finderInfo, type Name } from "./text.ts";
export { type OpenOptions, Volume, XattrFlag } from "./volume.ts";
export type { VolumeParameters } from "./volume_parameters.ts";
