/** The third layer: which system calls a process may make. */
import { addressOf, attempt, call } from "./calls.ts";
import { callsOf } from "./policy.ts";
import { compileFilter } from "./seccomp_filter.ts";

const SET_MODE_FILTER = 1, GET_ACTION_AVAILABLE = 2;
const EVERY_THREAD = 1;
/** Before Linux 5.16, a filter without this flag also turns speculation off, at a great cost. */
const ALLOW_SPECULATION = 4;
const KILL_PROCESS = 0x80000000;

const filters = new Map<string, Uint32Array<ArrayBuffer>>();

export function hasSeccomp(): boolean {
  return attempt("seccomp", GET_ACTION_AVAILABLE, 0, Uint32Array.of(KILL_PROCESS)) === 0;
}

export function filterFor(groups: readonly string[]): Uint32Array<ArrayBuffer> {
  const key = groups.join();
  if (!filters.has(key)) filters.set(key, compileFilter(callsOf(groups), Deno.pid));
  return filters.get(key)!;
}

/** Leaves every thread only these groups of calls. It needs no_new_privs. */
export function allowOnly(groups: readonly string[]): void {
  const filter = filterFor(groups);
  const program = BigUint64Array.of(BigInt(filter.length / 2), addressOf(filter));
  const thread = call("seccomp", SET_MODE_FILTER, EVERY_THREAD | ALLOW_SPECULATION, program);
  if (thread !== 0) {
    throw new Error(`cannot confine this process: thread ${thread} has a filter of its own`);
  }
}
