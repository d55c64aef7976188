/** Giving up root. */
import { addressOf, call, libc, refusal } from "./calls.ts";
import type { ThreadCall } from "./every_thread.ts";
import type { Grants } from "./policy.ts";

export interface Identity {
  uid: number;
  gid: number;
  groups: readonly number[];
}

/** To the kernel this ID means "leave it as it is". */
const NO_ID = 0xffffffff;
const CAPABILITY_VERSION = 0x20080522;
/** CHOWN, DAC_OVERRIDE, DAC_READ_SEARCH, FOWNER and FSETID. */
const FILE_CAPABILITIES = 0b11111;

/** The header of `capset`, then the effective, permitted and inheritable sets, twice. */
const capabilities = new Uint32Array(new ArrayBuffer(32));

function ids(name: "getresuid" | "getresgid"): number[] {
  const cells = [0, 1, 2].map(() => new Uint32Array(new ArrayBuffer(4)));
  call(name, ...cells);
  return cells.map(([id]) => id);
}

export function isRoot(): boolean {
  return ids("getresuid").includes(0);
}

/** Sets the real, effective and saved IDs of every thread. */
export function become({ uid, gid, groups }: Identity): void {
  for (const id of [uid, gid, ...groups]) {
    if (!Number.isInteger(id) || id < 0 || id >= NO_ID) {
      throw new Error(`cannot confine this process: ${id} is not a user's or a group's ID`);
    }
  }
  const c = libc();
  if (c.setgroups(BigInt(groups.length), Uint32Array.from(groups)) < 0) throw refusal("setgroups");
  if (c.setresgid(gid, gid, gid) < 0) throw refusal(`taking gid ${gid}`);
  if (c.setresuid(uid, uid, uid) < 0) throw refusal(`taking uid ${uid}`);
  if (ids("getresuid").some((id) => id !== uid) || ids("getresgid").some((id) => id !== gid)) {
    throw new Error(`cannot confine this process: the change to uid ${uid} did not hold`);
  }
}

/** The call by which a thread sheds the capabilities that its role does not keep. */
export function capabilityCalls(kept: Grants["capabilities"]): ThreadCall[] {
  if (kept === "all") return [];
  const sets = capabilities.subarray(2);
  capabilities[0] = CAPABILITY_VERSION;
  call("capget", capabilities, sets);
  if (sets.every((set) => set === 0)) return [];
  const left = kept === "files" && isRoot() ? sets[1] & FILE_CAPABILITIES : 0;
  sets.fill(0).set([left, left]);
  return [["capset", addressOf(capabilities), addressOf(sets)]];
}
