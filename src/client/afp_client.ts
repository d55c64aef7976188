import { precompose } from "../charset/mod.ts";
import { CommandCode, VolumeBit } from "../wire/mod.ts";
import { begin, call, perform } from "./link.ts";
import { writePath } from "./place.ts";
import { Session, type SessionOptions } from "./session.ts";
import { readStatus, type ServerStatus } from "./status.ts";
import { macBytes, macText, type Name, utf8Bytes, utf8Text } from "./text.ts";
import { Volume } from "./volume.ts";
import { fullVolumeBitmap, readVolumeParameters, volumeName } from "./volume_parameters.ts";

export interface ListedVolume {
  name: string;
  hasPassword: boolean;
  flags: number;
}

export interface UserInfo {
  uid?: number;
  gid?: number;
  uuid?: Uint8Array;
}

export const UserInfoBit = { Uid: 0x1, Gid: 0x2, Uuid: 0x4 } as const;

/** The flags of FPZzzzz. */
export const SleepFlag = { Sleep: 0x1, Wake: 0x2 } as const;

type Kind = "user" | "group";

const HAS_PASSWORD = 0x80;
const MESSAGE = 0x1;
const UTF8_MESSAGE = 0x2;

/**
 * A client of any AFP server over TCP. A command that fails throws an `AfpError`.
 *
 * ```ts ignore
 * await using client = await AfpClient.connect({ hostname: "127.0.0.1" });
 * await client.login({ user: "alice", password: "secret" });
 * const volume = await client.openVolume("Public");
 * await volume.writeFile("notes.txt", "Hello");
 * console.log((await volume.list()).map((item) => item.name));
 * ```
 */
export class AfpClient extends Session {
  /** Connects and opens a DSI session, ready for `login`. */
  static async connect(options: SessionOptions): Promise<AfpClient> {
    return new AfpClient(options, await Session.open(options));
  }

  #name(name: Name): Uint8Array {
    return this.version >= 30 ? utf8Bytes(name) : macBytes(name, this.macCharset);
  }

  /** FPGetSrvrInfo inside a session. `getStatus` asks without one. */
  async getServerInfo(): Promise<ServerStatus> {
    return readStatus((await call(this, begin(CommandCode.FPGetSrvrInfo))).data);
  }

  /** FPGetAuthMethods. */
  async getAuthMethods(directory = ""): Promise<string[]> {
    const request = writePath(this, begin(CommandCode.FPGetAuthMethods).u8(0), [directory]);
    const reply = (await call(this, request)).skip(1);
    return Array.from({ length: reply.u8() }, () => macText(reply.pstr()));
  }

  /** FPGetSrvrParms: the server's clock as an AFP date, and the volumes that the user may see. */
  async getServerParms(): Promise<{ time: number; volumes: ListedVolume[] }> {
    const reply = await call(this, begin(CommandCode.FPGetSrvrParms));
    const time = reply.i32();
    const volumes = Array.from({ length: reply.u8() }, () => {
      const flags = reply.u8();
      const name = volumeName(this, reply.pstr());
      return { name, hasPassword: (flags & HAS_PASSWORD) !== 0, flags };
    });
    return { time, volumes };
  }

  /** FPGetSrvrMsg. */
  async getMessage(kind: "login" | "server", utf8: boolean = this.version >= 30): Promise<string> {
    const request = begin(CommandCode.FPGetSrvrMsg).u16(kind === "login" ? 0 : 1)
      .u16(utf8 ? MESSAGE | UTF8_MESSAGE : MESSAGE);
    const reply = await call(this, request);
    if (reply.remaining === 0) return "";
    if (reply.skip(2).u16() & UTF8_MESSAGE) return precompose(utf8Text(reply.str16()));
    return macText(reply.pstr(), this.macCharset);
  }

  /** FPOpenVol. */
  async openVolume(
    name: Name,
    options: { password?: string; bitmap?: number } = {},
  ): Promise<Volume> {
    const { password, bitmap = fullVolumeBitmap(this) } = options;
    const request = begin(CommandCode.FPOpenVol).u16(bitmap | VolumeBit.Id).pstr(this.#name(name));
    if (password !== undefined) {
      const bytes = macBytes(password, this.macCharset).subarray(0, 8);
      request.even().bytes(bytes).zeros(8 - bytes.length);
    }
    return new Volume(this, readVolumeParameters(this, await call(this, request)));
  }

  /** FPGetUserInfo, about the user who logged in. */
  async getUserInfo(bitmap: number = UserInfoBit.Uid | UserInfoBit.Gid): Promise<UserInfo> {
    const reply = await call(this, begin(CommandCode.FPGetUserInfo, 1).u32(0).u16(bitmap));
    const given = reply.u16();
    const info: UserInfo = {};
    if (given & UserInfoBit.Uid) info.uid = reply.u32();
    if (given & UserInfoBit.Gid) info.gid = reply.u32();
    if (given & UserInfoBit.Uuid) info.uuid = reply.bytes(16);
    return info;
  }

  /** FPMapID: the name of a user or group ID. */
  async mapId(kind: Kind, id: number, utf8: boolean = this.version >= 30): Promise<string> {
    const subfunction = (kind === "user" ? 1 : 2) + (utf8 ? 2 : 0);
    const reply = await call(this, begin(CommandCode.FPMapID, subfunction).u32(id));
    return utf8 ? precompose(utf8Text(reply.str16())) : macText(reply.pstr(), this.macCharset);
  }

  /** FPMapName: the ID of a user or group name. */
  async mapName(kind: Kind, name: Name, utf8: boolean = this.version >= 30): Promise<number> {
    const request = begin(CommandCode.FPMapName, (kind === "user" ? 1 : 2) + (utf8 ? 0 : 2));
    if (utf8) request.str16(utf8Bytes(name));
    else request.pstr(macBytes(name, this.macCharset));
    return (await call(this, request)).u32();
  }

  /** FPMapID: who has this UUID. `kind` picks the subfunction; the answer may be of either kind. */
  async mapUuid(
    uuid: Uint8Array,
    kind: Kind = "user",
  ): Promise<{ kind: Kind; id: number; name: string }> {
    const reply = await call(this, begin(CommandCode.FPMapID, kind === "user" ? 5 : 6).bytes(uuid));
    const found = reply.u32() === 1 ? "user" : "group";
    return { kind: found, id: reply.u32(), name: precompose(utf8Text(reply.str16())) };
  }

  /** FPMapName: the UUID of a user or group name. */
  async uuidOf(kind: Kind, name: Name): Promise<Uint8Array> {
    const request = begin(CommandCode.FPMapName, kind === "user" ? 5 : 6).str16(utf8Bytes(name));
    return (await call(this, request)).bytes(16);
  }

  /** FPZzzzz. */
  sleep(flags = 0): Promise<void> {
    return perform(this, begin(CommandCode.FPZzzzz).u32(flags));
  }
}
