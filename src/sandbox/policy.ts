/** permissions.json, and what it amounts to for one role under one configuration. */
import file from "../../permissions.json" with { type: "json" };

export type Role = keyof typeof file.roles;

/** What the configuration adds to a role's fixed grants. Plain data. */
export interface Needs {
  read?: readonly string[];
  write?: readonly string[];
  /** Each `host:port`, or the path of a Unix socket. */
  connect?: readonly string[];
}

/** One role of permissions.json. docs/security.md explains the fields. */
interface Row {
  runsAs: string;
  capabilities?: string;
  deno?: string[];
  denoPaths?: boolean;
  libraries?: boolean;
  read?: string[];
  write?: string[];
  execute?: string[];
  connect?: string;
  calls: string[];
  callsToWrite?: string[];
  callsToConnect?: string[];
}

/** All that a role may do. */
export interface Grants {
  runsAs: string;
  /** What it keeps of root's powers while its uid is 0. */
  capabilities: "all" | "files" | "none";
  /** Deno's permissions: `true` for a whole kind, else its paths or hosts. */
  deno: Partial<Record<string, true | string[]>>;
  read: string[];
  write: string[];
  execute: string[];
  /** The TCP ports that it may connect to. */
  ports: number[] | "any";
  /** Names from the `calls` of permissions.json. */
  callGroups: string[];
}

const VERSION = 1;
const DNS_PORT = 53;

if (file.version !== VERSION) {
  throw new Error(`permissions.json has version ${file.version}; this afpd reads ${VERSION}`);
}

export const ROLES = Object.keys(file.roles) as Role[];

/** The kinds of Deno permission that each mode can use at all. */
export const MODE_PERMISSIONS = file.modes as Record<"system" | "portable", string[]>;

const unique = <T>(...lists: (readonly T[] | undefined | false)[]): T[] => [
  ...new Set(lists.flatMap((list) => list || [])),
];

export function grantsOf(role: Role, needs: Needs = {}): Grants {
  const row: Row = file.roles[role];
  const sockets = unique(needs.connect).filter((target) => target.startsWith("/"));
  const hosts = unique(needs.connect).filter((target) => !target.startsWith("/"));
  const read = unique(row.read, needs.read);
  const write = unique(row.write, needs.write);

  const deno: Grants["deno"] = {};
  if (row.denoPaths) {
    const scopes = {
      read: unique(read, write, sockets),
      write: unique(write, sockets),
      net: unique(hosts, sockets.map((path) => `unix:${path}`)),
    };
    for (const kind of ["read", "write", "net"] as const) {
      if (scopes[kind].length > 0) deno[kind] = scopes[kind];
    }
  }
  for (const kind of unique(row.deno)) deno[kind] = true;

  const remote = hosts.length > 0;
  const { libraries, resolver } = file.paths;
  return {
    runsAs: row.runsAs,
    capabilities: row.capabilities === "all" || row.capabilities === "files"
      ? row.capabilities
      : "none",
    deno,
    read: unique(read, (row.libraries || remote) && libraries, remote && resolver),
    write,
    execute: unique(row.execute),
    ports: row.connect === "any"
      ? "any"
      : unique(hosts.map((host) => Number(host.split(":").at(-1))), remote && [DNS_PORT]),
    callGroups: unique(
      row.calls,
      write.length > 0 && row.callsToWrite,
      (remote || sockets.length > 0) && row.callsToConnect,
    ),
  };
}

/** The system calls of these groups, each `name` or `name:condition`. */
export function callsOf(groups: readonly string[]): string[] {
  const calls: Readonly<Record<string, string[]>> = file.calls;
  return unique(...groups.map((group) => {
    if (!Object.hasOwn(calls, group)) throw new Error(`permissions.json has no calls "${group}"`);
    return calls[group].flatMap((line) => line.split(" "));
  }));
}
