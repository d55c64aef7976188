import type { ServedVolume } from "../config/mod.ts";
import { call } from "./calls.ts";
import { keepOnly } from "./deno_permissions.ts";
import { onEveryThread, type ThreadCall } from "./every_thread.ts";
import { become, capabilityCalls, type Identity, isRoot } from "./identity.ts";
import {
  type Anchors,
  landlockVersion,
  makeRuleset,
  OLDEST_USABLE,
  openAnchors,
} from "./landlock.ts";
import { type Layer, sandboxLayers } from "./layers.ts";
import { type Grants, grantsOf, type Needs, type Role } from "./policy.ts";
import { holdingProc } from "./proc_self.ts";
import { leaveRuntimeCaches } from "./runtime_caches.ts";
import { allowOnly, filterFor, hasSeccomp } from "./seccomp.ts";

const PR_SET_DUMPABLE = 4;
const NO_NEW_PRIVILEGES: ThreadCall = ["prctl", 38n, 1n];
const RLIMIT_NOFILE = 7;

export interface ConfineOptions {
  /** Who the process becomes, if it is root. With null it stays who it is. */
  identity: Identity | null;
  needs?: Needs;
  /**
   * A folder that becomes `/`, for a role whose account may be unable to walk there. It takes root,
   * and the paths of `needs` then lie inside it.
   */
  jail?: string;
}

/** What a process is left with. The kernel cannot widen it. */
export interface Confinement {
  layers: Layer[];
  /** Whether the process can still serve this volume as it is configured. */
  covers(volume: Pick<ServedVolume, "path" | "readOnly">): boolean;
  /** The volumes that it can still serve; read-only where it may not write. */
  fit(volumes: readonly ServedVolume[]): ServedVolume[];
}

/** Does ahead of time what `confine` can do before it knows the user. */
export function prepareSandbox(role: Role): void {
  leaveRuntimeCaches();
  filterFor(grantsOf(role, { write: ["/"] }).callGroups);
}

function raiseDescriptorLimit(): void {
  const limit = new BigUint64Array(2);
  call("prlimit64", 0, RLIMIT_NOFILE, 0, limit);
  call("prlimit64", 0, RLIMIT_NOFILE, limit.fill(limit[1]), 0);
}

/** Applies the kernel's layers, as far as it has them, to every thread. */
export function restrictInKernel(grants: Grants, anchors: Anchors = new Map()): void {
  const version = landlockVersion();
  const ruleset = version >= OLDEST_USABLE ? makeRuleset(grants, version, anchors) : -1;
  for (const anchor of anchors.values()) call("close", anchor);
  const calls = [NO_NEW_PRIVILEGES, ...capabilityCalls(grants.capabilities)];
  if (ruleset >= 0) calls.push(["landlock_restrict_self", BigInt(ruleset), 0n]);
  onEveryThread(calls);
  if (ruleset >= 0) call("close", ruleset);
  if (hasSeccomp()) allowOnly(grants.callGroups);
}

/**
 * Takes this process's identity and leaves it only what permissions.json gives its role. All that
 * the role will import or open through FFI must be loaded by now. After a throw, the process is
 * confined in part, and must exit.
 */
export function confine(role: Role, { identity, needs = {}, jail }: ConfineOptions): Confinement {
  const grants = grantsOf(role, needs);
  const layers = sandboxLayers();
  leaveRuntimeCaches();
  raiseDescriptorLimit();
  holdingProc(() => {
    if (jail !== undefined) {
      call("chroot", jail);
      call("chdir", "/");
    }
    const anchors = openAnchors([...needs.read ?? [], ...needs.write ?? []]);
    if (identity && isRoot()) become(identity);
    // Keeps the user's other processes out of this one's memory and descriptors.
    call("prctl", PR_SET_DUMPABLE, 0);
    restrictInKernel(grants, anchors);
  });
  keepOnly(Object.keys(grants.deno));

  const covers: Confinement["covers"] = ({ path, readOnly }) =>
    [...grants.write, ...readOnly ? grants.read : []]
      .some((root) => root === "/" || `${path}/`.startsWith(`${root}/`));
  return {
    layers,
    covers,
    fit: (volumes) =>
      volumes.map((volume) => covers(volume) ? volume : { ...volume, readOnly: true })
        .filter(covers),
  };
}
