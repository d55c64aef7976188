/** AFP result codes, under Apple's names without the `kFP` prefix. */
export const Result = {
  NoErr: 0,
  NoMoreSessions: -1068,
  AccessDenied: -5000,
  AuthContinue: -5001,
  BadUAM: -5002,
  BadVersNum: -5003,
  BitmapErr: -5004,
  CantMove: -5005,
  DenyConflict: -5006,
  DirNotEmpty: -5007,
  DiskFull: -5008,
  EOFErr: -5009,
  FileBusy: -5010,
  FlatVol: -5011,
  ItemNotFound: -5012,
  LockErr: -5013,
  MiscErr: -5014,
  NoMoreLocks: -5015,
  NoServer: -5016,
  ObjectExists: -5017,
  ObjectNotFound: -5018,
  ParamErr: -5019,
  RangeNotLocked: -5020,
  RangeOverlap: -5021,
  SessClosed: -5022,
  UserNotAuth: -5023,
  CallNotSupported: -5024,
  ObjectTypeErr: -5025,
  TooManyFilesOpen: -5026,
  ServerGoingDown: -5027,
  CantRename: -5028,
  DirNotFound: -5029,
  IconTypeError: -5030,
  VolLocked: -5031,
  ObjectLocked: -5032,
  ContainsSharedErr: -5033,
  IDNotFound: -5034,
  IDExists: -5035,
  DiffVolErr: -5036,
  CatalogChanged: -5037,
  SameObjectErr: -5038,
  BadIDErr: -5039,
  PwdSameErr: -5040,
  PwdTooShortErr: -5041,
  PwdExpiredErr: -5042,
  InsideSharedErr: -5043,
  InsideTrashErr: -5044,
  PwdNeedsChangeErr: -5045,
  PwdPolicyErr: -5046,
  DiskQuotaExceeded: -5047,
} as const;

export type ResultName = keyof typeof Result;

const NAMES = new Map<number, string>(Object.entries(Result).map(([name, code]) => [code, name]));

/** The name of a result code, or the number when it has none. */
export function resultName(code: number): string {
  return NAMES.get(code) ?? String(code);
}

/** An answer that is expected in ordinary use, so it skips the cost of a stack trace. */
export class PlainError extends Error {
  constructor(message: string) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = limit;
  }
}

/** Fails one request with an AFP result code. The reason goes to the log, never to the client. */
export class AfpError extends PlainError {
  override name = "AfpError";
  readonly code: number;

  constructor(result: ResultName | number, reason?: string) {
    const code = typeof result === "number" ? result : Result[result];
    super(reason ? `${resultName(code)}: ${reason}` : resultName(code));
    this.code = code;
  }
}
