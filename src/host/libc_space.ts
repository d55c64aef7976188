import type { Space } from "./host.ts";
import { c, checked, SYS } from "./libc_calls.ts";

const Q_GETQUOTA = 0x80000700;
const QUOTA_BLOCK = 1024;

const words = new BigUint64Array(new ArrayBuffer(128));
const bytes = new Uint8Array(words.buffer);

/** The space on a descriptor's filesystem, cut down to this user's and this group's quota. */
export function spaceAt(descriptor: number): Space {
  checked(c.fstatfs(descriptor, bytes), "statfs");
  const blockSize = Number(words[9] || words[1]);
  let total = Number(words[2]) * blockSize;
  let free = Number(words[4]) * blockSize;

  for (const [type, id] of [c.getuid(), c.getgid()].entries()) {
    // A filesystem without quotas fails the call, and so does one that will not tell.
    if (c.quotactl_fd(SYS.quotactl_fd, descriptor, Q_GETQUOTA + type, id >>> 0, bytes) < 0) {
      continue;
    }
    const hard = Number(words[0]) * QUOTA_BLOCK, soft = Number(words[1]) * QUOTA_BLOCK;
    const used = Number(words[2]);
    const inGrace = used >= soft && Number(words[6]) * 1000 > Date.now();
    const limit = inGrace ? hard : soft || hard;
    if (limit === 0) continue;
    total = Math.min(total, limit);
    free = Math.min(free, Math.max(0, limit - used));
  }
  return { total, free, blockSize };
}
