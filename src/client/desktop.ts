import { CommandCode, type Writer } from "../wire/mod.ts";
import { fullBitmaps, type Item, readItem } from "./item.ts";
import { begin, call, checked, type Link, perform } from "./link.ts";
import { locate, type Place, writePath } from "./place.ts";
import { fourCharCode, macBytes, macText, type Name } from "./text.ts";

/** Names one icon of the desktop database. */
export interface IconKey {
  creator: string;
  type: string;
  iconType: number;
}

export interface IconInfo {
  tag: number;
  type: string;
  iconType: number;
  size: number;
}

/** A volume's open desktop database: icons, applications and comments. */
export class Desktop {
  readonly ref: number;
  #link: Link;

  constructor(link: Link, ref: number) {
    this.#link = link;
    this.ref = ref;
  }

  #icon(command: number, { creator, type, iconType }: IconKey): Writer {
    return begin(command).u16(this.ref).bytes(fourCharCode(creator)).bytes(fourCharCode(type))
      .u8(iconType).u8(0);
  }

  #about(command: number, place: Place, between?: (request: Writer) => void): Writer {
    const { dir, path, type } = locate(place);
    const request = begin(command).u16(this.ref).u32(dir);
    between?.(request);
    return writePath(this.#link, request, path, type);
  }

  /** FPAddIcon. */
  async addIcon(key: IconKey, bitmap: Uint8Array, tag = 0): Promise<void> {
    const request = this.#icon(CommandCode.FPAddIcon, key).u32(tag).u16(bitmap.length);
    checked(await this.#link.request(request.view(), bitmap));
  }

  /** FPGetIcon. */
  async getIcon(key: IconKey, maxLength = 0x7fff): Promise<Uint8Array> {
    return (await call(this.#link, this.#icon(CommandCode.FPGetIcon, key).u16(maxLength))).rest();
  }

  /** FPGetIconInfo. The index counts from 1. */
  async getIconInfo(creator: string, index: number): Promise<IconInfo> {
    const request = begin(CommandCode.FPGetIconInfo).u16(this.ref).bytes(fourCharCode(creator));
    const reply = await call(this.#link, request.u16(index));
    const info = { tag: reply.u32(), type: macText(reply.bytes(4)), iconType: reply.u8() };
    return { ...info, size: reply.skip(1).u16() };
  }

  /** FPAddAPPL. */
  addApplication(creator: string, place: Place, tag = 0): Promise<void> {
    const between = (request: Writer) => request.bytes(fourCharCode(creator)).u32(tag);
    return perform(this.#link, this.#about(CommandCode.FPAddAPPL, place, between));
  }

  /** FPRemoveAPPL. */
  removeApplication(creator: string, place: Place): Promise<void> {
    const between = (request: Writer) => request.bytes(fourCharCode(creator));
    return perform(this.#link, this.#about(CommandCode.FPRemoveAPPL, place, between));
  }

  /** FPGetAPPL. Index 0 is the server's first choice. */
  async getApplication(
    creator: string,
    index = 0,
    bitmap?: number,
  ): Promise<Item & { tag: number }> {
    const request = begin(CommandCode.FPGetAPPL).u16(this.ref).bytes(fourCharCode(creator))
      .u16(index).u16(bitmap ?? fullBitmaps(this.#link).fileBitmap);
    const reply = await call(this.#link, request);
    const given = reply.u16();
    return { tag: reply.u32(), ...readItem(this.#link, reply.rest(), given, false) };
  }

  /** FPAddComment. */
  addComment(place: Place, comment: Name): Promise<void> {
    const request = this.#about(CommandCode.FPAddComment, place).even();
    return perform(this.#link, request.pstr(macBytes(comment, this.#link.macCharset)));
  }

  /** FPGetComment. */
  async getComment(place: Place): Promise<string> {
    const reply = await call(this.#link, this.#about(CommandCode.FPGetComment, place));
    return macText(reply.pstr(), this.#link.macCharset);
  }

  /** FPRemoveComment. */
  removeComment(place: Place): Promise<void> {
    return perform(this.#link, this.#about(CommandCode.FPRemoveComment, place));
  }

  /** FPCloseDT. */
  close(): Promise<void> {
    return perform(this.#link, begin(CommandCode.FPCloseDT).u16(this.ref));
  }
}
