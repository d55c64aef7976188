/** The C functions that confinement takes. Nothing outside this folder can reach them. */
import { errno, errnoName, openLibc } from "../host/libc.ts";
import { callNumber } from "./call_numbers.ts";

const SYMBOLS = {
  syscall: { parameters: ["i64", "i64", "i64", "i64", "i64", "i64", "i64"], result: "i64" },
  // Unlike the bare system calls, these three change every thread.
  setgroups: { parameters: ["usize", "buffer"], result: "i32" },
  setresgid: { parameters: ["u32", "u32", "u32"], result: "i32" },
  setresuid: { parameters: ["u32", "u32", "u32"], result: "i32" },
  sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  usleep: { parameters: ["u32"], result: "i32" },
} as const;

export const AT_FDCWD = -100;
export const O_CLOEXEC = 0o2000000;
export const O_PATH = 0o10000000;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

export function libc(): NonNullable<typeof symbols> {
  return symbols ??= openLibc(SYMBOLS);
}

type View = ArrayBufferView<ArrayBuffer>;
export type Argument = number | bigint | string | View;

const encoder = new TextEncoder();

export function addressOf(view: View): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(view));
}

/** Keeps the arguments of the current call from the garbage collector. */
const held: Exclude<Argument, string>[] = [];

/** One system call on this thread. A negative result is the errno, negated. */
export function attempt(name: string, ...args: Argument[]): number {
  const words = [0n, 0n, 0n, 0n, 0n, 0n] as [bigint, bigint, bigint, bigint, bigint, bigint];
  args.forEach((arg, index) => {
    const value = held[index] = typeof arg === "string" ? encoder.encode(`${arg}\0`) : arg;
    words[index] = typeof value === "object" ? addressOf(value) : BigInt(value);
  });
  const result = libc().syscall(BigInt(callNumber(name)!), ...words);
  return result < 0n ? -errno() : Number(result);
}

export function refusal(what: string, code: number = errno()): Error {
  return new Error(`cannot confine this process: ${what}: ${errnoName(code)}`);
}

/** As `attempt`, but a failure is thrown. */
export function call(name: string, ...args: Argument[]): number {
  const result = attempt(name, ...args);
  if (result >= 0) return result;
  throw refusal([name, ...args.filter((arg) => typeof arg === "string")].join(" "), -result);
}
