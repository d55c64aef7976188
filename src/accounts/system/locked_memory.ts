import { openLibc } from "../../host/libc.ts";

const MCL_FUTURE = 2;
const PRIVATE_ANONYMOUS = 0x22;
/** More than any hash takes. Only addresses are asked for, and no memory. */
const PROBE_SIZE = 1n << 34n;

const libc = openLibc({
  mlockall: { parameters: ["i32"], result: "i32" },
  munlockall: { parameters: [], result: "i32" },
  mmap: { parameters: ["usize", "usize", "i32", "i32", "i32", "i64"], result: "i64" },
  munmap: { parameters: ["i64", "usize"], result: "i32" },
});

/** Under a limit on locked memory, a hash would fail for want of it. */
function lockWithoutLimit(): boolean {
  if (libc.mlockall(MCL_FUTURE) !== 0) return false;
  const address = libc.mmap(0n, PROBE_SIZE, 0, PRIVATE_ANONYMOUS, -1, 0n);
  if (address === -1n) libc.munlockall();
  else libc.munmap(address, PROBE_SIZE);
  return address !== -1n;
}

/**
 * Runs a password check, whose hash fills many megabytes. Locked, they stay out of swap, and the
 * kernel hands them over at once, which can take half the time of doing so page by page.
 */
export function withLockedMemory<T>(work: () => T): T {
  const locked = lockWithoutLimit();
  try {
    return work();
  } finally {
    if (locked) libc.munlockall();
  }
}
