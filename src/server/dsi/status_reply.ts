import { decompose, macCodec } from "../../charset/mod.ts";
import type { GlobalOptions } from "../../config/mod.ts";
import { AFP_VERSIONS, ServerFlag, Writer } from "../../wire/mod.ts";
import { addressBytes, type Endpoint } from "../endpoint.ts";
import { serverIcon } from "./server_icon.ts";

/** Classic clients read the reply into a buffer of this size. */
export const MAX_STATUS_SIZE = 512;

const AFP_PORT = 548;
const MACHINE_TYPE = "afpd";

const AddressTag = { Ip4: 1, Ip4Port: 2, Dns: 4, Ssh: 5, Ip6: 6, Ip6Port: 7 } as const;

export interface StatusFacts {
  global: GlobalOptions;
  /** 16 bytes. */
  signature: Uint8Array;
  /** The login methods that this client is offered. */
  uams: readonly string[];
  /** The Kerberos service principal, or empty text. */
  principal: string;
  /** The address that this client reached. */
  local: Endpoint;
}

/** What may be left out of a reply that is too long. */
interface Extras {
  icon: Uint8Array | null;
  /** Tagged addresses. */
  hostNames: Uint8Array[];
  principal: Uint8Array;
  utf8Name: Uint8Array;
}

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
let icon: Uint8Array | undefined;

/** The longest start of the text whose bytes fit, cut between characters. */
function fitted(text: string, size: number, encode: (text: string) => Uint8Array): Uint8Array {
  const characters = [...text].slice(0, Math.max(size, 0));
  for (;; characters.pop()) {
    const bytes = encode(characters.join(""));
    if (bytes.length <= size || characters.length === 0) return bytes;
  }
}

function flags(global: GlobalOptions): number {
  return ServerFlag.CopyFile | ServerFlag.Messages | ServerFlag.Signature | ServerFlag.Tcp |
    ServerFlag.Reconnect |
    ServerFlag.DirectoryServices | ServerFlag.Utf8Name | ServerFlag.Uuids |
    ServerFlag.ExtendedSleep | ServerFlag.SuperClient |
    (global["set password"] ? ServerFlag.ChangePassword : 0) |
    (global["save password"] ? 0 : ServerFlag.DontSavePassword) |
    (global["client polling"] ? 0 : ServerFlag.Notifications);
}

function tagged(tag: number, value: Uint8Array): Uint8Array {
  return new Writer().u8(value.length + 2).u8(tag).bytes(value).view();
}

function ipAddress({ address, port }: Endpoint): Uint8Array {
  const value = new Writer().bytes(addressBytes(address));
  const short = value.length === 4;
  if (port === AFP_PORT) return tagged(short ? AddressTag.Ip4 : AddressTag.Ip6, value.view());
  return tagged(short ? AddressTag.Ip4Port : AddressTag.Ip6Port, value.u16(port).view());
}

/** Macs take the SSH entry only as a name, so without `fqdn` it is the host's own. */
function hostNames(global: GlobalOptions): Uint8Array[] {
  const names: [number, string][] = [
    [AddressTag.Dns, global.fqdn],
    [AddressTag.Ssh, global["advertise ssh"] ? global.fqdn || global.hostname : ""],
  ];
  return names.filter(([, name]) => name !== "" && utf8(name).length <= 253)
    .map(([tag, name]) => tagged(tag, utf8(name)));
}

function layOut({ global, signature, uams, local }: StatusFacts, extras: Extras): Uint8Array {
  const reply = new Writer(MAX_STATUS_SIZE).zeros(8).u16(flags(global));
  const mac = macCodec(global["mac charset"]);
  reply.pstr(fitted(global["server name"], 31, (text) => mac.encodeLossy(text))).even();
  const later = reply.length;
  reply.zeros(8);
  const field = (offsetAt: number): Writer => reply.setU16(offsetAt, reply.length);
  const list = (offsetAt: number, items: readonly Uint8Array[]): void => {
    field(offsetAt).u8(items.length);
    for (const item of items) reply.pstr(item);
  };

  field(0).pstr(utf8(MACHINE_TYPE));
  list(2, [...AFP_VERSIONS.keys()].map(utf8));
  list(4, uams.map(utf8));
  if (extras.icon) field(6).bytes(extras.icon);
  field(later).bytes(signature);
  field(later + 2).u8(1 + extras.hostNames.length).bytes(ipAddress(local));
  for (const name of extras.hostNames) reply.bytes(name);
  list(later + 4, extras.principal.length > 0 ? [extras.principal] : []);
  return field(later + 6).str16(extras.utf8Name).view();
}

/**
 * The reply to DSIGetStatus and FPGetSrvrInfo. Where it would pass 512 bytes the icon goes first,
 * then the tail of a long UTF-8 name, the host names, and last the Kerberos principal.
 */
export function statusReply(facts: StatusFacts): Uint8Array {
  const name = (size: number): Uint8Array =>
    fitted(facts.global["server name"], size, (text) => utf8(decompose(text)));
  const principal = utf8(facts.principal);
  const extras: Extras = {
    icon: icon ??= serverIcon(),
    hostNames: hostNames(facts.global),
    principal: principal.length > 255 ? utf8("") : principal,
    utf8Name: name(255),
  };
  const cuts: ((excess: number) => void)[] = [
    () => extras.icon = null,
    (excess) => extras.utf8Name = name(Math.max(31, extras.utf8Name.length - excess)),
    () => extras.hostNames = [],
    () => extras.principal = utf8(""),
  ];
  let reply = layOut(facts, extras);
  for (const cut of cuts) {
    if (reply.length <= MAX_STATUS_SIZE) break;
    cut(reply.length - MAX_STATUS_SIZE);
    reply = layOut(facts, extras);
  }
  return reply;
}
