/** The calls on raw descriptors that every role needs. */
import { errno, errnoName, openLibc } from "../host/libc.ts";

/** Where a child finds its socket to the parent. */
export const PARENT_DESCRIPTOR = 3;

export const EINTR = 4;
export const EAGAIN = 11;

/** Event bits, the same for `poll` and `epoll`. */
export const READABLE = 1;
export const WRITABLE = 4;

const MSG_TRUNC = 0x20;
const MSG_CTRUNC = 0x8;
const MSG_DONTWAIT = 0x40;
const MSG_NOSIGNAL = 0x4000;
const MSG_MORE = 0x8000;
const MSG_CMSG_CLOEXEC = 0x40000000;
const F_SETFD = 2;
const FD_CLOEXEC = 1;
const F_DUPFD_CLOEXEC = 1030;
const SOL_SOCKET = 1;
const SCM_RIGHTS = 1;
/** `CMSG_LEN` of one descriptor. With no more room than this, the kernel closes any others. */
const CONTROL_LENGTH = 20;
const SCRATCH_SIZE = 64 * 1024;
const MAX_INTERRUPTIONS = 16;
const NONE: readonly number[] = [];

// No count here reaches 2^31, so counts and results go as 32 bits and need no BigInt.
const SYMBOLS = {
  close: { parameters: ["i32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  poll: { parameters: ["buffer", "u32", "i32"], result: "i32" },
  sched_yield: { parameters: [], result: "i32" },
  recv: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  send: { parameters: ["i32", "buffer", "u32", "i32"], result: "i32" },
  recvmsg: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  sendmsg: { parameters: ["i32", "buffer", "i32"], result: "i32" },
} as const;

/** A `msghdr` and all that it points to. Its pointers are taken once, while FFI is still granted. */
class Envelope {
  readonly header = new Int32Array(new ArrayBuffer(56));
  readonly vector = new Int32Array(new ArrayBuffer(16));
  readonly control = new Int32Array(new ArrayBuffer(24));
  readonly data = new Uint8Array(SCRATCH_SIZE);

  constructor() {
    const address = (view: ArrayBufferView<ArrayBuffer>): bigint =>
      Deno.UnsafePointer.value(Deno.UnsafePointer.of(view));
    new BigUint64Array(this.vector.buffer)[0] = address(this.data);
    new BigUint64Array(this.header.buffer).set(
      [address(this.vector), 1n, address(this.control)],
      2,
    );
  }

  prepare(length: number): Int32Array<ArrayBuffer> {
    this.vector[2] = length;
    this.header[10] = CONTROL_LENGTH;
    return this.header;
  }
}

let libc: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];
let envelope: Envelope;
let polled = new Int32Array(new ArrayBuffer(16));

/** Makes the functions of this file usable. Call it before FFI is revoked. */
export function loadDescriptorCalls(): void {
  libc ??= openLibc(SYMBOLS);
  envelope ??= new Envelope();
}

/** A system call's refusal, with the errno name as `code`. */
export class SystemCallError extends Error {
  override name = "SystemCallError";
  readonly code: string;

  constructor(call: string, code: number = errno()) {
    super(`${call}: ${errnoName(code)}`);
    this.code = errnoName(code);
  }
}

/** Passes on the result of a system call, and throws when it is the mark of failure. */
export function checked(call: string, result: number): number {
  if (result < 0) throw new SystemCallError(call);
  return result;
}

/** What a transfer returns when the other end is gone. 0 means "not now". */
export const CLOSED = -1;

/** Turns the result of a call that moves bytes into a count, 0 or `CLOSED`. */
export function transferred(result: number): number {
  if (result > 0) return result;
  return result < 0 && (errno() === EAGAIN || errno() === EINTR) ? 0 : CLOSED;
}

export function closeDescriptor(descriptor: number): void {
  if (descriptor >= 0) libc.close(descriptor);
}

/** Lets another thread run, if one is waiting for this processor. */
export function giveWay(): void {
  libc.sched_yield();
}

/** A second descriptor for the same thing, to give away. */
export function duplicate(descriptor: number): number {
  return checked("fcntl", libc.fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

/** Keeps an inherited descriptor from the programs that this process starts. */
export function closeOnExec(descriptor: number): void {
  checked("fcntl", libc.fcntl(descriptor, F_SETFD, FD_CLOEXEC));
}

/** Reads what is there without waiting. `into` must not be empty. */
export function receive(socket: number, into: Uint8Array, length: number = into.length): number {
  return transferred(
    libc.recv(socket, into as Uint8Array<ArrayBuffer>, length, MSG_DONTWAIT),
  );
}

/** Writes what fits without waiting. `more` holds a part of a packet back for what follows. */
export function send(socket: number, data: Uint8Array, length: number, more = false): number {
  const flags = MSG_DONTWAIT | MSG_NOSIGNAL | (more ? MSG_MORE : 0);
  return transferred(libc.send(socket, data as Uint8Array<ArrayBuffer>, length, flags));
}

/** As `send`, and passes a descriptor along with the first byte. */
export function sendWithDescriptor(socket: number, data: Uint8Array, descriptor: number): number {
  const part = data.subarray(0, SCRATCH_SIZE);
  envelope.data.set(part);
  envelope.control.set([CONTROL_LENGTH, 0, SOL_SOCKET, SCM_RIGHTS, descriptor]);
  return transferred(
    libc.sendmsg(socket, envelope.prepare(part.length), MSG_DONTWAIT | MSG_NOSIGNAL),
  );
}

/**
 * Reads what is there, and adds a descriptor that came with it to `descriptors`. The bytes are valid
 * until the next call of this file. They are empty for "not now", and null when the socket is done.
 */
export function receiveWithDescriptor(socket: number, descriptors: number[]): Uint8Array | null {
  const header = envelope.prepare(SCRATCH_SIZE);
  const count = transferred(libc.recvmsg(socket, header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC));
  if (count === CLOSED) return null;
  if (count > 0) {
    const { control } = envelope;
    if (header[10] >= CONTROL_LENGTH && control[2] === SOL_SOCKET && control[3] === SCM_RIGHTS) {
      descriptors.push(control[4]);
    }
    if (header[12] & (MSG_TRUNC | MSG_CTRUNC)) return null;
  }
  return envelope.data.subarray(0, count);
}

/**
 * Blocks this thread until `socket` has one of `events` or one of `others` is readable. It returns
 * true only when `socket` is ready and none of the others is. For the first `eager` milliseconds it
 * keeps the processor, unless another thread wants it: waking from sleep costs more than a request.
 */
export function waitFor(
  socket: number,
  events: number,
  milliseconds: number,
  others: readonly number[] = NONE,
  eager = 0,
): boolean {
  const count = 1 + others.length;
  if (polled.length < count * 2) polled = new Int32Array(new ArrayBuffer(count * 8));
  polled[0] = socket;
  polled[1] = events;
  for (let i = 1; i < count; i++) {
    polled[i * 2] = others[i - 1];
    polled[i * 2 + 1] = READABLE;
  }
  let ready = 0;
  if (eager > 0) {
    const end = performance.now() + eager;
    while ((ready = libc.poll(polled, count, 0)) === 0 && performance.now() < end) {
      libc.sched_yield();
    }
  }
  if (ready <= 0) ready = libc.poll(polled, count, milliseconds);
  for (let tries = 0; ready < 0 && errno() === EINTR && tries < MAX_INTERRUPTIONS; tries++) {
    ready = libc.poll(polled, count, milliseconds);
  }
  return ready === 1 && polled[1] >>> 16 !== 0;
}
