import { CommandCode, DsiCommand, Reader, ServerFlag } from "../wire/mod.ts";
import { type ConnectOptions, DsiConnection } from "./dsi_connection.ts";
import { begin, checked } from "./link.ts";
import { macText, utf8Text } from "./text.ts";

/** What a server says of itself before login. */
export interface ServerStatus {
  name: string;
  utf8Name?: string;
  machineType: string;
  versions: string[];
  uams: string[];
  flags: number;
  icon?: Uint8Array;
  signature?: Uint8Array;
  /** Tags: 1 IPv4, 2 IPv4 and port, 4 DNS name, 5 SSH tunnel, 6 IPv6, 7 IPv6 and port. */
  addresses: Array<{ tag: number; value: Uint8Array }>;
  /** The Kerberos principals. */
  directoryNames: string[];
  /** The whole reply. */
  bytes: Uint8Array;
}

function list<T>(reader: Reader, read: (reader: Reader) => T): T[] {
  return Array.from({ length: reader.u8() }, () => read(reader));
}

/** Reads the reply to FPGetSrvrInfo. */
export function readStatus(bytes: Uint8Array): ServerStatus {
  const reader = new Reader(bytes);
  const pointed = () => new Reader(bytes).seek(reader.u16());
  const text = (from: Reader) => macText(from.pstr());
  const machineType = text(pointed());
  const versions = list(pointed(), text);
  const uams = list(pointed(), text);
  const icon = pointed();
  const flags = reader.u16();
  const name = text(reader);
  reader.even();
  const optional = (flag: number) => {
    const target = flags & flag ? pointed() : undefined;
    return target?.position ? target : undefined;
  };
  const signature = optional(ServerFlag.Signature)?.bytes(16);
  const addresses = optional(ServerFlag.Tcp);
  const directoryNames = optional(ServerFlag.DirectoryServices);
  const utf8Name = optional(ServerFlag.Utf8Name)?.str16();
  const address = (from: Reader) => {
    const length = from.u8();
    return { tag: from.u8(), value: from.bytes(length - 2) };
  };
  return {
    name,
    utf8Name: utf8Name && utf8Text(utf8Name),
    machineType,
    versions,
    uams,
    flags,
    icon: icon.position > 0 ? icon.bytes(256) : undefined,
    signature,
    addresses: addresses ? list(addresses, address) : [],
    directoryNames: directoryNames ? list(directoryNames, (from) => utf8Text(from.pstr())) : [],
    bytes,
  };
}

/** Asks a server for its status over a connection of its own, as clients do before they log in. */
export async function getStatus(options: ConnectOptions): Promise<ServerStatus> {
  const connection = await DsiConnection.connect(options);
  try {
    const request = begin(CommandCode.FPGetSrvrInfo).view();
    return readStatus(checked(await connection.call(DsiCommand.GetStatus, request)).data);
  } finally {
    connection.drop();
  }
}
