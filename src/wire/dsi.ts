import { Reader } from "./reader.ts";
import type { Writer } from "./writer.ts";

export const DSI_HEADER_SIZE = 16;

export const DsiCommand = {
  CloseSession: 1,
  Command: 2,
  GetStatus: 3,
  OpenSession: 4,
  Tickle: 5,
  Write: 6,
  Attention: 8,
} as const;

/** The 16 bytes in front of every message on an AFP connection. */
export interface DsiHeader {
  /** 0 for a request, 1 for a reply. */
  flags: number;
  command: number;
  id: number;
  /** The result code of a reply, or the offset of the data in a Write. */
  code: number;
  length: number;
}

export function readDsiHeader(bytes: Uint8Array): DsiHeader {
  const reader = new Reader(bytes);
  const header = {
    flags: reader.u8(),
    command: reader.u8(),
    id: reader.u16(),
    code: reader.i32(),
    length: reader.u32(),
  };
  reader.skip(4);
  return header;
}

export function writeDsiHeader(writer: Writer, header: DsiHeader): Writer {
  return writer.u8(header.flags).u8(header.command).u16(header.id).u32(header.code)
    .u32(header.length).u32(0);
}
