/**
 * A change that takes several steps is written down first. If its process dies between two of them,
 * the note is still there, and the user's next session finishes the work (see recovery.ts).
 */
import { attempt, type HostFile, TEMPORARY_PREFIX } from "../host/mod.ts";
import {
  type DiskName,
  diskNameBytes,
  diskNameFromBytes,
  MalformedError,
  Reader,
  Writer,
} from "../wire/mod.ts";
import { rootDirectory } from "./children.ts";
import type { OpenDirectory } from "./item.ts";
import type { Volume } from "./volume.ts";

const MAGIC = 0x61667049, VERSION = 1;
/** How many sessions of one user may have a note in one folder at the same moment. */
const SLOTS = 4;

/** A name in a folder, by that folder's path from the volume's root. */
export interface Address {
  path: DiskName;
  name: DiskName;
}

/** The inode `ino` is to go from one name to another. */
export interface Step {
  ino: number;
  from: Address;
  to: Address;
}

/** What the file at a name is to have once the steps are through. */
export interface Finish extends Address {
  id: number;
  gid: number;
  mode: number;
  /** In the layout of the metadata attribute. */
  metadata: Uint8Array;
}

export interface Intent {
  steps: Step[];
  finishes: Finish[];
}

/** The names that this user's notes may have. */
export function intentNames({ account }: Volume): DiskName[] {
  return Array.from({ length: SLOTS }, (_, slot) => `${TEMPORARY_PREFIX}${account.uid}.${slot}`);
}

function encode({ steps, finishes }: Intent): Uint8Array {
  const out = new Writer(512).u32(MAGIC).u16(VERSION).u32(steps.length).u32(finishes.length);
  const address = ({ path, name }: Address): Writer =>
    out.str16(diskNameBytes(path)).str16(diskNameBytes(name));
  for (const { ino, from, to } of steps) {
    address(from);
    address(to).u64(ino);
  }
  for (const finish of finishes) {
    address(finish).u32(finish.id).u32(finish.gid).u16(finish.mode).str16(finish.metadata);
  }
  return out.view();
}

/** Null for a note of a later version. One that was cut short is a MalformedError. */
export function decodeIntent(bytes: Uint8Array): Intent | null {
  const from = new Reader(bytes);
  if (from.u32() !== MAGIC) throw new MalformedError("it is no note of a change");
  if (from.u16() !== VERSION) return null;
  const text = (): DiskName => diskNameFromBytes(from.str16());
  const address = (): Address => ({ path: text(), name: text() });
  const intent: Intent = { steps: [], finishes: [] };
  const steps = from.u32(), finishes = from.u32();
  while (intent.steps.length < steps) {
    intent.steps.push({ from: address(), to: address(), ino: from.u64() });
  }
  while (intent.finishes.length < finishes) {
    const rest = { ...address(), id: from.u32(), gid: from.u32(), mode: from.u16() };
    intent.finishes.push({ ...rest, metadata: from.str16() });
  }
  return intent;
}

/** The lock says that the note's writer is still at work. False when someone else has it. */
export function claimIntent(file: HostFile): boolean {
  return file.lock(0n, 1n, true);
}

/**
 * Runs `work` with a note in the volume's root, or in `near` where the root takes none. On a full
 * disk it goes ahead without, since a rename must not fail for that.
 */
export function withIntent<T>(near: OpenDirectory, intent: Intent, work: () => T): T {
  for (const { folder } of [rootDirectory(near.volume), near]) {
    for (const name of intentNames(near.volume)) {
      const file = attempt(() => folder.openFile(name, { write: true, create: 0o600 }));
      if (!file) continue;
      try {
        attempt(() => claimIntent(file) && file.write(encode(intent), 0));
        return work();
      } finally {
        attempt(() => folder.remove(name, "file"));
        file.close();
      }
    }
  }
  return work();
}
