import { OpenMode } from "../wire/mod.ts";
import type { SessionState } from "./session_state.ts";

export interface OpenFork {
  path: string;
  fork: "data" | "resource";
  /** Some of `read`, `write`, `deny read` and `deny write`. */
  mode: string[];
  /** Byte offsets in decimal, since they may pass 2^53. */
  locks: { start: string; end: string }[];
}

export interface OpenVolume {
  name: string;
  path: string;
  readOnly: boolean;
  forks: OpenFork[];
}

const MODE_NAMES = [
  [OpenMode.Read, "read"],
  [OpenMode.Write, "write"],
  [OpenMode.DenyRead, "deny read"],
  [OpenMode.DenyWrite, "deny write"],
] as const;

/** What a session has open, for `afpd status`. */
export function describeSession(session: SessionState): OpenVolume[] {
  return session.mounts.map(({ volume }) => ({
    name: volume.name,
    path: volume.path,
    readOnly: volume.readOnly,
    forks: session.forks.on(volume).map(([, fork]) => ({
      path: fork.path,
      fork: fork.kind,
      mode: MODE_NAMES.filter(([bit]) => fork.mode & bit).map(([, name]) => name),
      locks: fork.locks?.describe() ?? [],
    })),
  }));
}
