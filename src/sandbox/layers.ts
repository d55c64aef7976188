import { isRoot } from "./identity.ts";
import {
  FIRST_WITH_PORTS,
  FIRST_WITH_SIGNALS,
  landlockVersion,
  OLDEST_USABLE,
} from "./landlock.ts";
import { hasSeccomp } from "./seccomp.ts";

/** One line of the start-up report. */
export interface Layer {
  name: string;
  on: boolean;
  /** When it is on, how; when it is off, why, and what would turn it on. */
  detail: string;
}

function landlockDetail(version: number): string {
  if (version >= FIRST_WITH_SIGNALS) return "files, TCP ports and signals";
  if (version >= FIRST_WITH_PORTS) return "files and TCP ports; signals need Linux 6.12";
  if (version >= OLDEST_USABLE) return "files; TCP ports need Linux 6.7";
  if (version > 0) return "this kernel's would forbid moving files; it needs Linux 5.19";
  return "the kernel does not offer it; it needs Linux 5.19 with landlock in its lsm= list";
}

/** Which layers the roles get on this host. It changes nothing, and needs FFI. */
export function sandboxLayers(): Layer[] {
  const root = isRoot(), version = landlockVersion(), seccomp = hasSeccomp();
  return [
    {
      name: "user switching",
      on: root,
      detail: root ? "each session runs as its user" : "start afpd as root for it",
    },
    { name: "Landlock", on: version >= OLDEST_USABLE, detail: landlockDetail(version) },
    {
      name: "seccomp",
      on: seccomp,
      detail: seccomp
        ? "an allow-list of system calls for each role"
        : "the kernel does not offer it; it needs CONFIG_SECCOMP_FILTER",
    },
  ];
}
