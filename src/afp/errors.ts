import { HostError } from "../host/mod.ts";
import type { Log } from "../log/log.ts";
import { AfpError, MalformedError, Result } from "../wire/mod.ts";

/** The filesystem's refusals that a client can make sense of. */
const BY_ERRNO: Readonly<Record<string, number>> = {
  EACCES: Result.AccessDenied,
  EPERM: Result.AccessDenied,
  ENOTSUP: Result.AccessDenied,
  ENOENT: Result.ObjectNotFound,
  ENOTDIR: Result.ObjectNotFound,
  ESTALE: Result.ObjectNotFound,
  ELOOP: Result.ObjectTypeErr,
  EISDIR: Result.ObjectTypeErr,
  EEXIST: Result.ObjectExists,
  ENOTEMPTY: Result.DirNotEmpty,
  ENOSPC: Result.DiskFull,
  EDQUOT: Result.DiskFull,
  EFBIG: Result.DiskFull,
  EMLINK: Result.DiskFull,
  EROFS: Result.VolLocked,
  EMFILE: Result.TooManyFilesOpen,
  ENFILE: Result.TooManyFilesOpen,
  ENOLCK: Result.NoMoreLocks,
  EBUSY: Result.FileBusy,
  ETXTBSY: Result.FileBusy,
  // Another program, such as Samba, holds a lease on the file.
  EAGAIN: Result.DenyConflict,
  EXDEV: Result.CantMove,
  ENAMETOOLONG: Result.ParamErr,
  EILSEQ: Result.ParamErr,
  EINVAL: Result.ParamErr,
};

/** The result code for what a handler threw. What no client could have caused goes to the log. */
export function resultOf(error: unknown, command: string, log: Log): number {
  if (error instanceof MalformedError) return Result.ParamErr;
  let code: number | undefined;
  if (error instanceof AfpError) code = error.code;
  else if (error instanceof HostError) code = BY_ERRNO[error.code];
  const notable = code === Result.DiskFull || code === Result.TooManyFilesOpen;
  if (code === undefined || notable) {
    const expected = error instanceof HostError || error instanceof AfpError;
    const cause = error instanceof Error && expected ? error.message : (error as Error)?.stack;
    log.write(notable ? "warn" : "error", "request failed", { command, cause: String(cause) });
  }
  return code ?? Result.MiscErr;
}
