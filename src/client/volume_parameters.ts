import { precompose } from "../charset/mod.ts";
import { Reader, VolumeBit } from "../wire/mod.ts";
import type { Link } from "./link.ts";
import { macText, utf8Text } from "./text.ts";

/** A volume as the server described it: only what the bitmap asked for is there. */
export interface VolumeParameters {
  attributes?: number;
  signature?: number;
  createDate?: number;
  modDate?: number;
  backupDate?: number;
  id?: number;
  bytesFree?: number;
  bytesTotal?: number;
  name?: string;
  extBytesFree?: number;
  extBytesTotal?: number;
  blockSize?: number;
}

/** Every volume parameter of the session's AFP version. */
export function fullVolumeBitmap(link: Link): number {
  return link.version >= 22 ? 0x0fff : 0x01ff;
}

export function volumeName(link: Link, bytes: Uint8Array): string {
  return link.version >= 30 ? precompose(utf8Text(bytes)) : macText(bytes, link.macCharset);
}

/** Reads a bitmap and the parameters that follow it. */
export function readVolumeParameters(link: Link, reply: Reader): VolumeParameters {
  const bitmap = reply.u16();
  const block = reply.rest();
  const reader = new Reader(block);
  const volume: VolumeParameters = {};
  if (bitmap & VolumeBit.Attributes) volume.attributes = reader.u16();
  if (bitmap & VolumeBit.Signature) volume.signature = reader.u16();
  if (bitmap & VolumeBit.CreateDate) volume.createDate = reader.i32();
  if (bitmap & VolumeBit.ModDate) volume.modDate = reader.i32();
  if (bitmap & VolumeBit.BackupDate) volume.backupDate = reader.i32();
  if (bitmap & VolumeBit.Id) volume.id = reader.u16();
  if (bitmap & VolumeBit.BytesFree) volume.bytesFree = reader.u32();
  if (bitmap & VolumeBit.BytesTotal) volume.bytesTotal = reader.u32();
  if (bitmap & VolumeBit.Name) {
    volume.name = volumeName(link, new Reader(block).seek(reader.u16()).pstr());
  }
  if (bitmap & VolumeBit.ExtBytesFree) volume.extBytesFree = reader.u64();
  if (bitmap & VolumeBit.ExtBytesTotal) volume.extBytesTotal = reader.u64();
  if (bitmap & VolumeBit.BlockSize) volume.blockSize = reader.u32();
  return volume;
}
