/** Opening, asking after, flushing and closing forks. */
import { Fork, resolveItem } from "../volume/mod.ts";
import { AfpError, FileBit, OpenMode, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { ParameterBlock } from "./parameter_block.ts";
import type { Reply } from "./reply.ts";
import { readPathFrom, readStart, readVolume, requireFile } from "./request.ts";
import type { SessionState } from "./session_state.ts";

const RESOURCE_FORK = 0x80;
const ALL_MODES = OpenMode.Read | OpenMode.Write | OpenMode.DenyRead | OpenMode.DenyWrite;

/** The bits for each fork's length: in 32 bits, and in 64. */
export const LENGTH_BITS = {
  data: [FileBit.DataLength, FileBit.ExtDataLength],
  resource: [FileBit.ResourceLength, FileBit.ExtResourceLength],
} as const;

function openFork(session: SessionState, request: Reader, reply: Reply): number | void {
  const kind = request.u8() & RESOURCE_FORK ? "resource" : "data";
  const start = readStart(readVolume(session, request), request);
  const bitmap = request.u16();
  const mode = request.u16() & ALL_MODES;
  const item = requireFile(resolveItem(start, readPathFrom(session, start, request)));
  const block = ParameterBlock.for(session.version, false, bitmap);
  session.forks.requireRoom();
  reply.u16(bitmap).u16(0);
  let fork: Fork;
  try {
    fork = new Fork(item, kind, mode);
  } catch (error) {
    if (!(error instanceof AfpError) || error.code !== Result.DenyConflict) throw error;
    // The parameters let the client see whether it is the one that has the fork open.
    block.write(item, reply);
    return Result.DenyConflict;
  }
  try {
    block.write(item, reply);
  } catch (error) {
    fork.close();
    throw error;
  }
  reply.setU16(2, session.forks.add(fork));
}

function getParameters(session: SessionState, request: Reader, reply: Reply): number | void {
  const fork = session.forks.get(request.skip(1).u16());
  const bitmap = request.u16();
  const [short, long] = LENGTH_BITS[fork.kind];
  const [otherShort, otherLong] = LENGTH_BITS[fork.kind === "data" ? "resource" : "data"];
  if (bitmap & (otherShort | otherLong)) return Result.BitmapErr;
  reply.u16(bitmap);
  if (bitmap & ~(short | long)) {
    const block = ParameterBlock.for(session.version, false, bitmap);
    const item = fork.item();
    if (!item) throw new AfpError("ObjectNotFound", "the fork's file is gone");
    return block.write(item, reply);
  }
  const size = fork.size();
  if (bitmap & short) reply.u32(Math.min(size, 0xffffffff));
  if (bitmap & long) reply.u64(size);
}

function syncFork(session: SessionState, request: Reader): void | Promise<void> {
  const fork = session.forks.get(request.skip(1).u16());
  if (fork.writable) return fork.sync();
}

export const FORK_COMMANDS: Command[] = [
  { name: "FPOpenFork", since: 21, handler: openFork },
  { name: "FPGetForkParms", since: 21, handler: getParameters },
  { name: "FPFlushFork", since: 21, handler: syncFork },
  { name: "FPSyncFork", since: 30, handler: syncFork },
  { name: "FPCloseFork", since: 21, handler: (s, request) => s.closeFork(request.skip(1).u16()) },
];
