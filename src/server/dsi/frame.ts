import {
  DSI_HEADER_SIZE,
  DsiCommand,
  type DsiHeader,
  MalformedError,
  readDsiHeader,
  writeDsiHeader,
  Writer,
} from "../../wire/mod.ts";

export const REQUEST = 0;
export const REPLY = 1;
export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Bits of an attention. The low twelve are minutes. */
export const Attention = { Shutdown: 0x8000, Message: 0x2000, DontReconnect: 0x1000 } as const;

const KNOWN: readonly number[] = Object.values(DsiCommand);

/** Reads a client's header. It throws where the stream cannot be trusted any further. */
export function readFrameHeader(bytes: Uint8Array, limit: number): DsiHeader {
  const header = readDsiHeader(bytes);
  if (header.flags > REPLY) throw new MalformedError(`DSI flags ${header.flags}`);
  if (!KNOWN.includes(header.command)) throw new MalformedError(`DSI command ${header.command}`);
  if (header.length > limit) {
    throw new MalformedError(`a frame of ${header.length} bytes, over the limit of ${limit}`);
  }
  // The offset is otherwise unused: a write's parameters say where its data begins.
  if (header.command === DsiCommand.Write && header.code >>> 0 > header.length) {
    throw new MalformedError("a write whose data begins after its end");
  }
  return header;
}

/** The header of the reply to `request`. */
export function replyHeader(
  request: Pick<DsiHeader, "command" | "id">,
  code: number,
  length: number,
): DsiHeader {
  return { flags: REPLY, command: request.command, id: request.id, code, length };
}

/** A header and its data as one buffer. */
export function encodeDsiFrame(header: DsiHeader, data: Uint8Array): Uint8Array {
  return writeDsiHeader(new Writer(DSI_HEADER_SIZE + data.length), header).bytes(data).view();
}

/** The reply to FPGetAuthMethods: no flags, then the login methods. */
export function writeAuthMethods(reply: Writer, uams: readonly string[]): Writer {
  reply.u8(0).u8(uams.length);
  for (const uam of uams) reply.pstr(new TextEncoder().encode(uam));
  return reply;
}
