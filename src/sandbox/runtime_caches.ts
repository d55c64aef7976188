import { AT_FDCWD, call, O_CLOEXEC } from "./calls.ts";
import { mappings, numbersIn, targetOf } from "./proc_self.ts";

/** Deno's SQLite caches of compiled and analysed code, such as `v8_code_cache_v2-wal`. */
const CACHE_FILE = /_cache_v\d+(-\w+)?( \(deleted\))?$/;
const SHARED_MAPPING = /^(\w+)-(\w+) ...s .*$/gm;

const O_RDWR = 2;
const READ_WRITE = 3;
const PRIVATE_FIXED_ANONYMOUS = 0x32;

/**
 * Cuts this process off from Deno's code caches. The runtime holds them open and mapped for
 * writing, and the monitor runs what they hold. It carries on without them.
 */
export function leaveRuntimeCaches(): void {
  const held = numbersIn("fd").filter((descriptor) => CACHE_FILE.test(targetOf(descriptor)));
  if (held.length === 0) return;
  // The mappings go first: an index in them must never tell of pages that went to /dev/null.
  for (const [line, from, to] of mappings().matchAll(SHARED_MAPPING)) {
    if (!CACHE_FILE.test(line)) continue;
    const start = BigInt(`0x${from}`);
    call("mmap", start, BigInt(`0x${to}`) - start, READ_WRITE, PRIVATE_FIXED_ANONYMOUS, -1, 0);
  }
  // The numbers stay taken, or the runtime would write to whatever got them next.
  const nothing = call("openat", AT_FDCWD, "/dev/null", O_RDWR | O_CLOEXEC);
  for (const descriptor of held) call("dup3", nothing, descriptor, O_CLOEXEC);
  call("close", nothing);
}
