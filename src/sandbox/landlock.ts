/** The second layer: which files and TCP ports the kernel lets a process open. */
import { AT_FDCWD, attempt, call, O_CLOEXEC, O_PATH, refusal } from "./calls.ts";
import type { Grants } from "./policy.ts";

const EXECUTE = 1, WRITE_FILE = 2, READ_FILE = 4, READ_DIR = 8;
const MAKE_DEVICES = 1 << 6 | 1 << 11;
const TRUNCATE = 1 << 14, IOCTL_DEVICE = 1 << 15;
/** The rights that have a meaning for what is not a folder. */
const OF_FILES = EXECUTE | WRITE_FILE | READ_FILE | TRUNCATE | IOCTL_DEVICE;
const READ = READ_FILE | READ_DIR;
const WRITE = 0xffff & ~(EXECUTE | MAKE_DEVICES);
/** How many rights on files each version of the interface knows. */
const RIGHTS_KNOWN = [0, 13, 14, 15, 15, 16];

const BIND_TCP = 1, CONNECT_TCP = 2;
const SCOPE_SIGNAL = 2;
const RULE_PATH = 1, RULE_PORT = 2;
const ASK_VERSION = 1;
const RESOLVE_NO_SYMLINKS = 4;
const EINVAL = 22;

/** Version 1 refuses every move from one folder to another. */
export const OLDEST_USABLE = 2;
export const FIRST_WITH_PORTS = 4;
export const FIRST_WITH_SIGNALS = 6;

/** The version of the kernel's interface; 0 when it has none. */
export function landlockVersion(): number {
  return Math.max(0, attempt("landlock_create_ruleset", 0, 0, ASK_VERSION));
}

function words(...values: number[]): BigUint64Array<ArrayBuffer> {
  const array = new BigUint64Array(new ArrayBuffer(values.length * 8));
  array.set(values.map(BigInt));
  return array;
}

/** Descriptors by path. */
export type Anchors = ReadonlyMap<string, number>;

/**
 * Opens paths while the process is root: its user may be unable to walk to a folder that it is
 * handed open. Paths through a symlink are left for the user to open.
 */
export function openAnchors(paths: readonly string[]): Anchors {
  const how = words(O_PATH | O_CLOEXEC, 0, RESOLVE_NO_SYMLINKS);
  const open = (path: string): number => attempt("openat2", AT_FDCWD, path, how, how.byteLength);
  return new Map(
    [...new Set(paths)].map((path) => [path, open(path)] as const).filter(([, found]) =>
      found >= 0
    ),
  );
}

/** A path that this process cannot reach gets no rule, and so stays out of reach. */
function allowPath(ruleset: number, path: string, rights: number, anchor?: number): void {
  const descriptor = anchor ?? attempt("openat", AT_FDCWD, path, O_PATH | O_CLOEXEC);
  if (descriptor < 0) return;
  const add = (rights: number): number =>
    attempt("landlock_add_rule", ruleset, RULE_PATH, words(rights, descriptor), 0);
  let result = add(rights);
  if (result === -EINVAL) result = add(rights & OF_FILES);
  if (anchor === undefined) call("close", descriptor);
  if (result < 0) throw refusal(`a Landlock rule for ${path}`, -result);
}

/** The descriptor of a ruleset that allows these grants and nothing else that `version` knows. */
export function makeRuleset(grants: Grants, version: number, anchors: Anchors): number {
  const known = (1 << (RIGHTS_KNOWN[version] ?? RIGHTS_KNOWN.at(-1)!)) - 1;
  const ports = version >= FIRST_WITH_PORTS ? grants.ports : "any";
  // Each thread gets a domain of its own, and before Linux 6.15 the scope keeps those from
  // signalling each other, which libc does when a PAM module changes the uid.
  const scoped = version >= FIRST_WITH_SIGNALS && grants.execute.length === 0;
  const handled = words(
    known,
    ports === "any" ? 0 : BIND_TCP | CONNECT_TCP,
    scoped ? SCOPE_SIGNAL : 0,
  );
  const ruleset = call("landlock_create_ruleset", handled, handled.byteLength, 0);
  for (const path of grants.read) allowPath(ruleset, path, READ, anchors.get(path));
  for (const path of grants.write) allowPath(ruleset, path, WRITE & known, anchors.get(path));
  for (const path of grants.execute) allowPath(ruleset, path, READ | EXECUTE);
  for (const port of ports === "any" ? [] : ports) {
    call("landlock_add_rule", ruleset, RULE_PORT, words(CONNECT_TCP, port), 0);
  }
  return ruleset;
}
