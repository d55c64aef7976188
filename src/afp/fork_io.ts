/** Reading, writing, sizing and locking open forks. Each has a 32-bit and a 64-bit form. */
import { type Fork, LOCK_TO_END } from "../volume/mod.ts";
import { AfpError, OpenMode, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { MOST_LOCKS } from "./fork_table.ts";
import { LENGTH_BITS } from "./forks.ts";
import type { Reply } from "./reply.ts";
import type { SessionState } from "./session_state.ts";

const FROM_END = 0x80, UNLOCK = 0x01;
const LARGEST_NARROW = 0x7fffffff;
/** Up to this size, a copy through memory costs less than having the kernel send the file. */
const SMALL_READ = 16 * 1024;
/** The most that one reply carries. A client that asks for more gets the rest when it asks again. */
const LARGEST_READ = 1024 * 1024 * 1024, LARGEST_LINE = 1024 * 1024;

function read(session: SessionState, request: Reader, reply: Reply, wide: boolean): number {
  const fork = session.forks.get(request.skip(1).u16());
  const offset = wide ? request.i64() : request.i32();
  const asked = wide ? request.i64() : request.i32();
  const newlineMask = wide ? 0 : request.u8(), newline = wide ? 0 : request.u8();
  if (!(fork.mode & OpenMode.Read)) return Result.AccessDenied;
  if (offset < 0 || asked < 0) return Result.ParamErr;
  const wanted = Math.min(asked, newlineMask ? LARGEST_LINE : LARGEST_READ);
  if (offset + wanted > Number.MAX_SAFE_INTEGER) return Result.EOFErr;
  const judged = session.services.global["afp read locks"] ? fork.locks : null;
  const free = judged?.freeFrom(offset, wanted) ?? wanted;

  const bytes = free > SMALL_READ && !newlineMask ? fork.bytes() : null;
  let count: number;
  if (bytes) {
    count = Math.max(0, Math.min(free, fork.size() - offset));
    if (count > 0) reply.range = { file: bytes.file, offset: bytes.offset + offset, length: count };
  } else {
    const room = free > SMALL_READ ? Math.max(0, Math.min(free, fork.size() - offset)) : free;
    const data = reply.reserve(room);
    reply.truncate(count = fork.read(data, offset));
    const end = newlineMask ? data.findIndex((byte) => (byte & newlineMask) === newline) : -1;
    if (end >= 0 && end < count) {
      reply.truncate(end + 1);
      return Result.NoErr;
    }
  }
  return count < free ? Result.EOFErr : free < wanted ? Result.LockErr : Result.NoErr;
}

function requireWritable(fork: Fork): void {
  if (!fork.writable) throw new AfpError("AccessDenied", "the fork is not open for writing");
}

function requireUnlocked(fork: Fork, offset: number, count: number): void {
  if (fork.locks && fork.locks.freeFrom(offset, count) < count) {
    throw new AfpError("LockErr", "another fork has part of the range locked");
  }
}

/** Makes a change that leaves the fork `sizeAfter(size)` long, under the volume's size limit. */
function withinLimit(
  session: SessionState,
  fork: Fork,
  sizeAfter: (size: number) => number,
  change: () => void,
): void | Promise<void> {
  const mount = session.mount(fork.volume.id);
  const { limit } = mount;
  mount.dirty = true;
  if (!limit) return change();
  const size = fork.size();
  const growth = sizeAfter(size) - size;
  const carryOut = (): void => {
    change();
    limit.add(growth);
  };
  const counting = limit.admit(growth);
  return counting ? counting.then(carryOut) : carryOut();
}

function write(
  session: SessionState,
  request: Reader,
  reply: Reply,
  wide: boolean,
): number | void | Promise<void> {
  const fromEnd = request.u8() & FROM_END;
  const fork = session.forks.get(request.u16());
  const given = wide ? request.i64() : request.i32();
  const stated = wide ? request.i64() : request.i32();
  requireWritable(fork);
  const offset = given + (fromEnd ? fork.size() : 0);
  if (offset < 0 || stated < 0) return Result.ParamErr;
  if (offset + stated > (wide ? Number.MAX_SAFE_INTEGER : LARGEST_NARROW)) return Result.DiskFull;
  // The reply says how far the write went, so a client that sent less than it stated can go on.
  const data = request.bytes(Math.min(stated, request.remaining));
  const end = offset + data.length;
  if (wide) reply.u64(end);
  else reply.u32(end);
  if (data.length === 0) return;
  requireUnlocked(fork, offset, data.length);
  return withinLimit(session, fork, (size) => Math.max(size, end), () => fork.write(data, offset));
}

function setLength(session: SessionState, request: Reader): number | void | Promise<void> {
  const fork = session.forks.get(request.skip(1).u16());
  const bitmap = request.u16();
  fork.volume.requireWritable();
  requireWritable(fork);
  const [short, long] = LENGTH_BITS[fork.kind];
  if (bitmap !== short && (bitmap !== long || session.version < 30)) return Result.BitmapErr;
  const length = bitmap === long ? request.i64() : request.i32();
  if (length < 0) return Result.ParamErr;
  if (length > Number.MAX_SAFE_INTEGER) return Result.DiskFull;
  const size = fork.size();
  if (length < size) requireUnlocked(fork, length, size - length);
  return withinLimit(session, fork, () => length, () => fork.truncate(length));
}

function lock(session: SessionState, request: Reader, reply: Reply, wide: boolean): number | void {
  const signed = (): bigint => wide ? BigInt.asIntN(64, request.bigU64()) : BigInt(request.i32());
  const { forks } = session;
  const flags = request.u8();
  const fork = forks.get(request.u16());
  const given = signed(), length = signed();
  const start = flags & FROM_END && !(flags & UNLOCK) ? given + BigInt(fork.size()) : given;
  if (start < 0n || length === 0n || length < -1n) return Result.ParamErr;
  const end = length === -1n ? LOCK_TO_END : start + length;
  if (end > LOCK_TO_END || start >= end) return Result.ParamErr;
  if (fork.locks && flags & UNLOCK) {
    fork.locks.unlock(start, end);
    forks.locks--;
  } else if (fork.locks) {
    if (forks.locks >= MOST_LOCKS) return Result.NoMoreLocks;
    fork.locks.lock(start, end);
    forks.locks++;
  }
  if (wide) reply.bigU64(start);
  else reply.u32(Number(start));
}

export const FORK_IO_COMMANDS: Command[] = [
  { name: "FPRead", since: 21, handler: (s, from, to) => read(s, from, to, false) },
  { name: "FPReadExt", since: 30, handler: (s, from, to) => read(s, from, to, true) },
  { name: "FPWrite", since: 21, handler: (s, from, to) => write(s, from, to, false) },
  { name: "FPWriteExt", since: 30, handler: (s, from, to) => write(s, from, to, true) },
  { name: "FPSetForkParms", since: 21, handler: setLength },
  { name: "FPByteRangeLock", since: 21, handler: (s, from, to) => lock(s, from, to, false) },
  { name: "FPByteRangeLockExt", since: 30, handler: (s, from, to) => lock(s, from, to, true) },
];
