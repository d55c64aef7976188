import { MalformedError, Reader, smallBytes, smallCopy, Writer } from "../wire/mod.ts";

const PREFIX_SIZE = 4;
const HAS_DESCRIPTOR = 0x80000000;
const prefix = new Writer(PREFIX_SIZE);

/** One message between roles. */
export interface Frame {
  payload: Uint8Array;
  /** Whether a descriptor travels with it. */
  hasDescriptor: boolean;
}

/** A frame on the wire: 31 bits of length under a bit that announces a descriptor, then the payload. */
export function encodeFrame(payload: Uint8Array, hasDescriptor = false): Uint8Array {
  const frame = smallBytes(PREFIX_SIZE + payload.length);
  frame.set(prefix.truncate().u32(payload.length + (hasDescriptor ? HAS_DESCRIPTOR : 0)).buffer);
  frame.set(payload, PREFIX_SIZE);
  return frame;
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
      const stated = reader.u32();
      const length = stated % HAS_DESCRIPTOR;
      if (length > this.#limit) throw new MalformedError(`a message of ${length} bytes`);
      if (length > reader.remaining) {
        reader.seek(start);
        break;
      }
      frames.push({ payload: smallCopy(reader.bytes(length)), hasDescriptor: stated !== length });
    }
    if (frames.length > 0 || !this.#held) {
      this.#held = reader.remaining > 0 ? new Writer().bytes(reader.rest()) : null;
    }
    return frames;
  }
}
