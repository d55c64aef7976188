import { MalformedError, Reader, Writer } from "../wire/mod.ts";

const PREFIX_SIZE = 4;
const HAS_DESCRIPTOR = 0x80000000;

/** One message between roles. */
export interface Frame {
  payload: Uint8Array;
  /** Whether a descriptor travels with it. */
  hasDescriptor: boolean;
}

/** A frame on the wire: 31 bits of length under a bit that announces a descriptor, then the payload. */
export function encodeFrame(payload: Uint8Array, hasDescriptor = false): Uint8Array {
  return new Writer(PREFIX_SIZE + payload.length)
    .u32(payload.length + (hasDescriptor ? HAS_DESCRIPTOR : 0)).bytes(payload).buffer;
}

/** Cuts a stream into frames. Memory is taken only for bytes that have arrived. */
export class FrameDecoder {
  readonly #limit: number;
  #held: Writer | null = null;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** The frames that these bytes complete, as copies. It throws on one over the limit. */
  push(bytes: Uint8Array): Frame[] {
    const reader = new Reader(this.#held ? this.#held.bytes(bytes).view() : bytes);
    const frames: Frame[] = [];
    while (reader.remaining >= PREFIX_SIZE) {
      const start = reader.position;
      const prefix = reader.u32();
      const length = prefix % HAS_DESCRIPTOR;
      if (length > this.#limit) throw new MalformedError(`a message of ${length} bytes`);
      if (length > reader.remaining) {
        reader.seek(start);
        break;
      }
      frames.push({ payload: reader.bytes(length).slice(), hasDescriptor: prefix !== length });
    }
    if (frames.length > 0 || !this.#held) {
      this.#held = reader.remaining > 0 ? new Writer().bytes(reader.rest()) : null;
    }
    return frames;
  }
}
