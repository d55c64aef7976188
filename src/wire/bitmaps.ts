/** Parameter bits that files and folders share. */
const ITEM_BITS = {
  Attributes: 0x0001,
  ParentId: 0x0002,
  CreateDate: 0x0004,
  ModDate: 0x0008,
  BackupDate: 0x0010,
  FinderInfo: 0x0020,
  LongName: 0x0040,
  ShortName: 0x0080,
  NodeId: 0x0100,
  /** ProDOS info before AFP 3.0. */
  Utf8Name: 0x2000,
  UnixPrivs: 0x8000,
} as const;

export const FileBit = {
  ...ITEM_BITS,
  DataLength: 0x0200,
  ResourceLength: 0x0400,
  ExtDataLength: 0x0800,
  LaunchLimit: 0x1000,
  ExtResourceLength: 0x4000,
} as const;

export const DirBit = {
  ...ITEM_BITS,
  OffspringCount: 0x0200,
  OwnerId: 0x0400,
  GroupId: 0x0800,
  AccessRights: 0x1000,
} as const;

export const VolumeBit = {
  Attributes: 0x0001,
  Signature: 0x0002,
  CreateDate: 0x0004,
  ModDate: 0x0008,
  BackupDate: 0x0010,
  Id: 0x0020,
  BytesFree: 0x0040,
  BytesTotal: 0x0080,
  Name: 0x0100,
  ExtBytesFree: 0x0200,
  ExtBytesTotal: 0x0400,
  BlockSize: 0x0800,
} as const;

export const VolumeAttribute = {
  ReadOnly: 0x0001,
  HasPassword: 0x0002,
  FileIds: 0x0004,
  CatSearch: 0x0008,
  BlankAccessPrivs: 0x0010,
  UnixPrivs: 0x0020,
  Utf8Names: 0x0040,
  NoNetworkUserIds: 0x0080,
  DefaultPrivsFromParent: 0x0100,
  NoExchangeFiles: 0x0200,
  ExtAttrs: 0x0400,
  Acls: 0x0800,
  CaseSensitive: 0x1000,
  TimeMachineLockSteal: 0x2000,
} as const;

/** Attributes of a file or folder. */
export const Attribute = {
  Invisible: 0x0001,
  MultiUser: 0x0002,
  System: 0x0004,
  DataOpen: 0x0008,
  ResourceOpen: 0x0010,
  WriteInhibit: 0x0020,
  BackupNeeded: 0x0040,
  RenameInhibit: 0x0080,
  DeleteInhibit: 0x0100,
  CopyProtect: 0x0400,
  /** In a set request: turn the other bits on rather than off. */
  Set: 0x8000,
} as const;

/** The access mode of FPOpenFork. */
export const OpenMode = { Read: 0x01, Write: 0x02, DenyRead: 0x10, DenyWrite: 0x20 } as const;

/** The two fixed directory IDs, and the lowest ID that anything else may have. */
export const ROOT_PARENT_ID = 1;
export const ROOT_ID = 2;
export const FIRST_ID = 17;
