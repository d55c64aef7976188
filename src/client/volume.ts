import { AfpError, CommandCode, OpenMode, Result, VolumeBit, type Writer } from "../wire/mod.ts";
import {
  readSecurity,
  type Security,
  SecurityBit,
  securityBitmap,
  writeSecurity,
} from "./access_list.ts";
import { Desktop } from "./desktop.ts";
import { Fork } from "./fork.ts";
import {
  bitmapOf,
  type Bitmaps,
  fullBitmaps,
  type Item,
  type Parameters,
  readItem,
  writeParameters,
} from "./item.ts";
import { begin, call, checked, type Link, perform } from "./link.ts";
import {
  catSearch,
  enumerate,
  type EnumerateOptions,
  type SearchOptions,
  type SearchPage,
} from "./listing.ts";
import { locate, type Place, writePath } from "./place.ts";
import { type Name, utf8Bytes, utf8Text } from "./text.ts";
import {
  fullVolumeBitmap,
  readVolumeParameters,
  type VolumeParameters,
} from "./volume_parameters.ts";

/** The bitmap of the extended attribute commands. */
export const XattrFlag = { NoFollow: 0x1, Create: 0x2, Replace: 0x4 } as const;

export interface OpenOptions {
  resource?: boolean;
  /** Bits of `OpenMode`; only reading unless given. */
  mode?: number;
  /** The file parameters to fetch with it; none unless given. */
  bitmap?: number;
}

type SetCommand = "FPSetFileDirParms" | "FPSetFileParms" | "FPSetDirParms";

const HIGH_BIT = 0x80;
const MAX_XATTR_REPLY = 256 * 1024;

/** An open volume, with every command that names one. A failure is thrown as an `AfpError`. */
export class Volume {
  readonly id: number;
  /** The parameters that came with FPOpenVol. */
  readonly parameters: VolumeParameters;
  #link: Link;

  constructor(link: Link, parameters: VolumeParameters) {
    this.#link = link;
    this.parameters = parameters;
    this.id = parameters.id!;
  }

  /** The usual request: volume, directory ID, whatever `between` adds, and the path. */
  #about(command: number, place: Place, between?: (request: Writer) => void, flags = 0): Writer {
    const { dir, path, type } = locate(place);
    const request = begin(command, flags).u16(this.id).u32(dir);
    between?.(request);
    return writePath(this.#link, request, path, type);
  }

  #paths(request: Writer, from: Place, to: Place, newName?: Name): Promise<void> {
    for (const { path, type } of [locate(from), locate(to)]) {
      writePath(this.#link, request, path, type);
    }
    if (newName !== undefined) writePath(this.#link, request, [newName], locate(from).type);
    return perform(this.#link, request);
  }

  /** FPGetVolParms. */
  async getVolumeParms(bitmap: number = fullVolumeBitmap(this.#link)): Promise<VolumeParameters> {
    const request = begin(CommandCode.FPGetVolParms).u16(this.id).u16(bitmap);
    return readVolumeParameters(this.#link, await call(this.#link, request));
  }

  /** FPSetVolParms. */
  setBackupDate(date: number): Promise<void> {
    const request = begin(CommandCode.FPSetVolParms).u16(this.id).u16(VolumeBit.BackupDate);
    return perform(this.#link, request.u32(date));
  }

  /** FPFlush. */
  flush(): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPFlush).u16(this.id));
  }

  /** FPCloseVol. */
  close(): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPCloseVol).u16(this.id));
  }

  /** FPGetFileDirParms. */
  async getParms(place: Place, bitmaps?: Bitmaps): Promise<Item> {
    const asked = fullBitmaps(this.#link, bitmaps);
    const between = (request: Writer) => request.u16(asked.fileBitmap).u16(asked.dirBitmap);
    const reply = await call(
      this.#link,
      this.#about(CommandCode.FPGetFileDirParms, place, between),
    );
    const fileBitmap = reply.u16();
    const dirBitmap = reply.u16();
    const isFolder = (reply.u8() & HIGH_BIT) !== 0;
    return readItem(this.#link, reply.skip(1).rest(), isFolder ? dirBitmap : fileBitmap, isFolder);
  }

  /** Sets the parameters given, by FPSetFileDirParms unless another command is named. */
  setParms(
    place: Place,
    values: Parameters,
    command: SetCommand = "FPSetFileDirParms",
  ): Promise<void> {
    const request = this.#about(CommandCode[command], place, (to) => to.u16(bitmapOf(values)));
    return perform(this.#link, writeParameters(this.#link, request.even(), values));
  }

  /** One page by FPEnumerate, FPEnumerateExt or FPEnumerateExt2. Past the end: ObjectNotFound. */
  enumerate(place: Place = "", options: EnumerateOptions = {}): Promise<Item[]> {
    return enumerate(this.#link, this.id, place, options);
  }

  /** A whole folder, page by page. */
  async *pages(place: Place = "", options: EnumerateOptions = {}): AsyncGenerator<Item[]> {
    for (let start = 1;;) {
      const page = await this.enumerate(place, { ...options, start }).catch((error) => {
        if (error instanceof AfpError && error.code === Result.ObjectNotFound) return [];
        throw error;
      });
      if (page.length === 0) return;
      start += page.length;
      yield page;
    }
  }

  /** A whole folder. */
  async list(place: Place = "", options: EnumerateOptions = {}): Promise<Item[]> {
    return (await Array.fromAsync(this.pages(place, options))).flat();
  }

  /** One page by FPCatSearch or FPCatSearchExt. */
  catSearch(options: SearchOptions): Promise<SearchPage> {
    return catSearch(this.#link, this.id, options);
  }

  /** FPCreateFile. A hard create replaces a file that is there. */
  createFile(place: Place, options?: { hard?: boolean }): Promise<void> {
    const flags = options?.hard ? HIGH_BIT : 0;
    return perform(this.#link, this.#about(CommandCode.FPCreateFile, place, undefined, flags));
  }

  /** FPCreateDir. Returns the new directory ID. */
  async createDir(place: Place): Promise<number> {
    return (await call(this.#link, this.#about(CommandCode.FPCreateDir, place))).u32();
  }

  /** FPOpenDir. Returns the directory ID. */
  async openDir(place: Place): Promise<number> {
    return (await call(this.#link, this.#about(CommandCode.FPOpenDir, place))).u32();
  }

  /** FPCloseDir. */
  closeDir(dir: number): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPCloseDir).u16(this.id).u32(dir));
  }

  /** FPSyncDir. */
  syncDir(dir: number): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPSyncDir).u16(this.id).u32(dir));
  }

  /** FPDelete. */
  delete(place: Place): Promise<void> {
    return perform(this.#link, this.#about(CommandCode.FPDelete, place));
  }

  /** FPRename. */
  rename(place: Place, newName: Name): Promise<void> {
    const request = this.#about(CommandCode.FPRename, place);
    return perform(this.#link, writePath(this.#link, request, [newName], locate(place).type));
  }

  /** FPMoveAndRename. */
  move(from: Place, toFolder: Place, newName: Name = ""): Promise<void> {
    const request = begin(CommandCode.FPMoveAndRename).u16(this.id).u32(locate(from).dir)
      .u32(locate(toFolder).dir);
    return this.#paths(request, from, toFolder, newName);
  }

  /** FPCopyFile. */
  copyFile(
    from: Place,
    toFolder: Place,
    newName: Name = "",
    toVolume: Volume = this,
  ): Promise<void> {
    const request = begin(CommandCode.FPCopyFile).u16(this.id).u32(locate(from).dir)
      .u16(toVolume.id).u32(locate(toFolder).dir);
    return this.#paths(request, from, toFolder, newName);
  }

  /** FPExchangeFiles. */
  exchange(one: Place, other: Place): Promise<void> {
    const request = begin(CommandCode.FPExchangeFiles).u16(this.id).u32(locate(one).dir)
      .u32(locate(other).dir);
    return this.#paths(request, one, other);
  }

  /** FPCreateID. A file that has an ID already gives that one, with `existed`. */
  async createId(place: Place): Promise<{ id: number; existed: boolean }> {
    const answer = await this.#link.request(this.#about(CommandCode.FPCreateID, place).view());
    const existed = answer.code === Result.IDExists;
    return { id: checked(existed ? { ...answer, code: 0 } : answer).u32(), existed };
  }

  /** FPDeleteID. */
  deleteId(id: number): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPDeleteID).u16(this.id).u32(id));
  }

  /** FPResolveID. */
  async resolveId(id: number, bitmap?: number): Promise<Item> {
    const request = begin(CommandCode.FPResolveID).u16(this.id).u32(id)
      .u16(bitmap ?? fullBitmaps(this.#link).fileBitmap);
    const reply = await call(this.#link, request);
    const given = reply.u16();
    return readItem(this.#link, reply.rest(), given, false);
  }

  /** FPOpenFork. */
  async openFork(place: Place, options: OpenOptions = {}): Promise<Fork> {
    const { resource = false, mode = OpenMode.Read, bitmap = 0 } = options;
    const between = (request: Writer) => request.u16(bitmap).u16(mode);
    const request = this.#about(CommandCode.FPOpenFork, place, between, resource ? HIGH_BIT : 0);
    const reply = await call(this.#link, request);
    const given = reply.u16();
    const ref = reply.u16();
    return new Fork(this.#link, ref, resource, readItem(this.#link, reply.rest(), given, false));
  }

  /** The whole of a file's data fork, or of its resource fork. */
  async readFile(place: Place, options?: { resource?: boolean }): Promise<Uint8Array> {
    await using fork = await this.openFork(place, options);
    return await fork.readAll();
  }

  /** Makes the file if it is missing, and replaces one of its forks. */
  async writeFile(
    place: Place,
    data: Uint8Array | string,
    options?: { resource?: boolean },
  ): Promise<void> {
    const created = await this.#link.request(this.#about(CommandCode.FPCreateFile, place).view());
    if (created.code !== Result.ObjectExists) checked(created);
    await using fork = await this.openFork(place, {
      ...options,
      mode: OpenMode.Read | OpenMode.Write,
    });
    if (created.code !== 0) await fork.setLength(0);
    await fork.writeAll(typeof data === "string" ? new TextEncoder().encode(data) : data);
  }

  /** FPGetExtAttr. With a `maxReplySize` of 0 the server gives the length and no data. */
  async getXattr(
    place: Place,
    name: Name,
    maxReplySize = MAX_XATTR_REPLY,
    flags = 0,
  ): Promise<{ length: number; data: Uint8Array }> {
    const between = (request: Writer) => request.u16(flags).u64(0).u64(-1).u32(maxReplySize);
    const request = this.#about(CommandCode.FPGetExtAttr, place, between).even();
    const reply = await call(this.#link, request.str16(utf8Bytes(name)));
    return { length: reply.skip(2).u32(), data: reply.rest() };
  }

  /** FPSetExtAttr. */
  setXattr(place: Place, name: Name, value: Uint8Array, flags = 0): Promise<void> {
    const request = this.#about(CommandCode.FPSetExtAttr, place, (to) => to.u16(flags).u64(0));
    return perform(
      this.#link,
      request.even().str16(utf8Bytes(name)).u32(value.length).bytes(value),
    );
  }

  /** FPRemoveExtAttr. */
  removeXattr(place: Place, name: Name, flags = 0): Promise<void> {
    const request = this.#about(CommandCode.FPRemoveExtAttr, place, (to) => to.u16(flags));
    return perform(this.#link, request.even().str16(utf8Bytes(name)));
  }

  /** FPListExtAttrs. With a `maxReplySize` of 0 the server gives the length and no names. */
  async listXattrs(
    place: Place,
    maxReplySize = MAX_XATTR_REPLY,
    flags = 0,
  ): Promise<{ length: number; names: string[] }> {
    const between = (request: Writer) => request.u16(flags).u16(0).u32(0).u32(maxReplySize);
    const reply = await call(this.#link, this.#about(CommandCode.FPListExtAttrs, place, between));
    const length = reply.skip(2).u32();
    return { length, names: utf8Text(reply.rest()).split("\0").slice(0, -1) };
  }

  /** FPGetACL. */
  async getAcl(place: Place, bitmap: number = SecurityBit.Acl): Promise<Security> {
    const request = this.#about(CommandCode.FPGetACL, place, (to) => to.u16(bitmap).u32(0xffff));
    return readSecurity(await call(this.#link, request));
  }

  /** FPSetACL. `flags` adds `SecurityBit.RemoveAcl` or `SecurityBit.Inherit`. */
  setAcl(place: Place, security: Security, flags = 0): Promise<void> {
    const bitmap = securityBitmap(security) | flags;
    const request = this.#about(CommandCode.FPSetACL, place, (to) => to.u16(bitmap));
    return perform(this.#link, writeSecurity(request.even(), security));
  }

  /** FPAccess: throws AccessDenied unless the user with this UUID has the rights. */
  access(place: Place, uuid: Uint8Array, rights: number): Promise<void> {
    const between = (request: Writer) => request.u16(0).bytes(uuid).u32(rights);
    return perform(this.#link, this.#about(CommandCode.FPAccess, place, between));
  }

  /** FPSpotlightRPC. The payload and the reply are in Spotlight's own encoding. */
  async spotlight(
    subcommand: number,
    payload: Uint8Array = new Uint8Array(),
    flags = 0x8004,
  ): Promise<Uint8Array> {
    const request = begin(CommandCode.FPSpotlightRPC).u16(this.id).u32(flags).u32(subcommand).u32(
      0,
    );
    return (await call(this.#link, request.zeros(8).bytes(payload))).rest();
  }

  /** FPOpenDT. */
  async openDesktop(): Promise<Desktop> {
    const reply = await call(this.#link, begin(CommandCode.FPOpenDT).u16(this.id));
    return new Desktop(this.#link, reply.u16());
  }
}
