/**
 * Making system calls on every thread. Landlock and capabilities bind only the thread that asks,
 * and the runtime's threads run no code of ours. So each gets a signal, whose handler is the few
 * instructions below: libc changes the uid of all threads in the same way.
 */
import { callNumber } from "./call_numbers.ts";
import { addressOf, attempt, call, libc, refusal } from "./calls.ts";
import { numbersIn } from "./proc_self.ts";

/** A system call with two arguments; the others are 0. */
export type ThreadCall = readonly [name: string, first: bigint, second: bigint];

/**
 * `handler(signal, info)`. A signal counts only if `info` has the secret that lies after the code.
 * Its value then points at four words: the call's number, two arguments, and room for the result.
 */
export const HANDLER = {
  x86_64: [
    ["f30f1efa", "endbr64"],
    ["488b0535000000", "mov rax, [rip + 53]"],
    ["483b4610", "cmp rax, [rsi + 16]"],
    ["751d", "jne 1f"],
    ["4c8b4e18", "mov r9, [rsi + 24]"],
    ["498b01", "mov rax, [r9]"],
    ["498b7908", "mov rdi, [r9 + 8]"],
    ["498b7110", "mov rsi, [r9 + 16]"],
    ["31d2", "xor edx, edx"],
    ["4531d2", "xor r10d, r10d"],
    ["4531c0", "xor r8d, r8d"],
    ["0f05", "syscall"],
    ["49894118", "mov [r9 + 24], rax"],
    ["c3", "1: ret"],
  ],
  aarch64: [
    ["0a020058", "ldr x10, . + 64"],
    ["2b2441a9", "ldp x11, x9, [x1, #16]"],
    ["5f010beb", "cmp x10, x11"],
    ["01010054", "b.ne 1f"],
    ["280140f9", "ldr x8, [x9]"],
    ["208540a9", "ldp x0, x1, [x9, #8]"],
    ["020080d2", "mov x2, #0"],
    ["030080d2", "mov x3, #0"],
    ["040080d2", "mov x4, #0"],
    ["010000d4", "svc #0"],
    ["200d00f9", "str x0, [x9, #24]"],
    ["c0035fd6", "1: ret"],
  ],
} as const;

const SECRET_AT = 64;
const HANDLER_SIZE = SECRET_AT + 8;
const READ_WRITE = 3, READ_EXECUTE = 5, PRIVATE_ANONYMOUS = 0x22;

/** A real-time signal: several of them queue, and arrive in order. */
const SIGNAL = 62;
const SI_QUEUE = 0xffffffffn;
const SIGINFO_RESTART = 0x10000004n;
/** `struct sigaction` in 64-bit words: the handler, 16 of mask, the flags, one more. */
const ACTION_WORDS = 19, ACTION_FLAGS = 17;
const INFO_WORDS = 16;

const ESRCH = 3;
/** No call made here returns this. */
const PENDING = 1n;
const PAUSE_MICROSECONDS = 50;
const PATIENCE_MS = 30_000;

interface Handler {
  address: bigint;
  secret: bigint;
}

/** Memory that a handler may still write to when this gives up. */
const orders: BigInt64Array[] = [];

/** The page is never freed: a thread may be at its last instruction for any length of time. */
function placeHandler(): Handler {
  const address = BigInt(call("mmap", 0, HANDLER_SIZE, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0));
  const page = Deno.UnsafePointerView.getArrayBuffer(
    Deno.UnsafePointer.create(address)!,
    HANDLER_SIZE,
  );
  const code = HANDLER[Deno.build.arch].flatMap(([hex]) => hex.match(/../g)!);
  new Uint8Array(page).set(code.map((byte) => parseInt(byte, 16)));
  call("getrandom", address + BigInt(SECRET_AT), 8, 0);
  const [secret] = new BigInt64Array(page, SECRET_AT);
  call("mprotect", address, HANDLER_SIZE, READ_EXECUTE);
  return { address, secret };
}

/** Signals a thread, and gives a function that tells whether it has made the call or has ended. */
function order(thread: number, [name, ...args]: ThreadCall, secret: bigint): () => boolean {
  const words = new BigInt64Array(new ArrayBuffer(32));
  words.set([BigInt(callNumber(name)!), ...args, PENDING]);
  orders.push(words);
  const info = new BigInt64Array(new ArrayBuffer(INFO_WORDS * 8));
  info.set([BigInt(SIGNAL), SI_QUEUE, secret, addressOf(words)]);
  const sent = attempt("rt_tgsigqueueinfo", Deno.pid, thread, SIGNAL, info);
  if (sent < 0 && sent !== -ESRCH) throw refusal("signalling a thread", -sent);
  return () => {
    const result = Atomics.load(words, 3);
    if (result < 0n) throw refusal(`${name} on another thread`, -Number(result));
    return result !== PENDING || attempt("tgkill", Deno.pid, thread, 0) === -ESRCH;
  };
}

function onOtherThreads(calls: readonly ThreadCall[], secret: bigint): void {
  const deadline = performance.now() + PATIENCE_MS;
  const seen = new Set([call("gettid")]);
  // A thread may start another before its signal arrives, and a listing can miss one while others
  // end. So this goes on until two listings in a row are the same.
  for (let previous = "", threads; `${threads = numbersIn("task")}` !== previous;) {
    previous = `${threads}`;
    let pending = threads.filter((thread) => !seen.has(thread))
      .flatMap((thread) => calls.map((threadCall) => order(thread, threadCall, secret)));
    for (const thread of threads) seen.add(thread);
    for (;;) {
      if (performance.now() > deadline) {
        throw new Error("cannot confine this process: one of its threads does not answer");
      }
      pending = pending.filter((isDone) => !isDone());
      if (pending.length === 0) break;
      libc().usleep(PAUSE_MICROSECONDS);
    }
  }
}

/** Makes the calls, in order, on each thread and lastly on this one. It throws if one fails. */
export function onEveryThread(calls: readonly ThreadCall[]): void {
  const { address, secret } = placeHandler();
  const action = new BigUint64Array(ACTION_WORDS), before = new BigUint64Array(ACTION_WORDS);
  action[0] = address;
  action[ACTION_FLAGS] = SIGINFO_RESTART;
  if (libc().sigaction(SIGNAL, action, before) < 0) throw refusal("sigaction");
  onOtherThreads(calls, secret);
  libc().sigaction(SIGNAL, before, null);
  orders.length = 0;
  for (const threadCall of calls) call(...threadCall);
}
