/** The flags of a status reply. */
export const ServerFlag = {
  CopyFile: 0x0001,
  ChangePassword: 0x0002,
  DontSavePassword: 0x0004,
  Messages: 0x0008,
  Signature: 0x0010,
  Tcp: 0x0020,
  Notifications: 0x0040,
  Reconnect: 0x0080,
  DirectoryServices: 0x0100,
  Utf8Name: 0x0200,
  Uuids: 0x0400,
  ExtendedSleep: 0x0800,
  SuperClient: 0x8000,
} as const;
