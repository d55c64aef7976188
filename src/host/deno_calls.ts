import { HostError, type Stat } from "./host.ts";

/** Errno names for the errors that Deno gives without one. */
const BY_CLASS: Readonly<Record<string, string>> = {
  NotFound: "ENOENT",
  AlreadyExists: "EEXIST",
  PermissionDenied: "EACCES",
  NotCapable: "EACCES",
  NotADirectory: "ENOTDIR",
  IsADirectory: "EISDIR",
  FilesystemLoop: "ELOOP",
  NotSupported: "ENOTSUP",
};

/** Linux errno values that Deno reports by number alone. */
const BY_NUMBER: Readonly<Record<string, string>> = {
  27: "EFBIG",
  28: "ENOSPC",
  30: "EROFS",
  36: "ENAMETOOLONG",
  122: "EDQUOT",
};

/** Turns what Deno's file API throws into a `HostError`. */
export function asHostError(error: unknown, operation: string): unknown {
  if (!(error instanceof Error) || error instanceof HostError) return error;
  const { code } = error as { code?: unknown };
  const known = typeof code === "string" && /^E[A-Z0-9]+$/.test(code)
    ? code
    : BY_CLASS[error.name] ?? BY_NUMBER[/os error (\d+)/.exec(error.message)?.[1] ?? ""];
  return new HostError(known ?? "EIO", operation);
}

/** Runs one call of Deno's file API, so that it fails as the libc host would. */
export function call<T>(operation: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw asHostError(error, operation);
  }
}

export function toStat(info: Deno.FileInfo): Stat {
  const modified = info.mtime?.getTime() ?? 0;
  const ino = info.ino ?? 0;
  return {
    kind: info.isFile
      ? "file"
      : info.isDirectory
      ? "directory"
      : info.isSymlink
      ? "symlink"
      : "other",
    mode: (info.mode ?? (info.isDirectory ? 0o755 : 0o644)) & 0o7777,
    uid: info.uid ?? 0,
    gid: info.gid ?? 0,
    links: info.nlink ?? 1,
    size: info.size,
    allocated: info.blocks === null ? info.size : info.blocks * 512,
    dev: info.dev,
    ino: Number.isSafeInteger(ino) ? ino : Math.floor(ino / 2 ** 11),
    modified,
    changed: info.ctime?.getTime() ?? modified,
    born: info.birthtime?.getTime() ?? 0,
  };
}
