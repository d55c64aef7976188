/** TCP on raw descriptors, for the roles that accept and serve clients. */
import { errno, openLibc } from "../../host/libc.ts";
import { checked, EAGAIN, EINTR, SystemCallError } from "../../ipc/mod.ts";
import { Reader } from "../../wire/mod.ts";
import { addressText, type Endpoint } from "../endpoint.ts";

export const AF_INET = 2;
export const AF_INET6 = 10;
export const NONBLOCK_CLOEXEC = 0x800 | 0x80000;

const ECONNABORTED = 103;
const ADDRESS_SIZE = 28;

/** Levels and names for `setOption`. */
export const SocketOption = {
  ReuseAddress: [1, 2],
  SendBuffer: [1, 7],
  ReceiveBuffer: [1, 8],
  NoDelay: [6, 1],
  Ip6Only: [41, 26],
} as const;

const SYMBOLS = {
  accept4: { parameters: ["i32", "buffer", "buffer", "i32"], result: "i32" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
} as const;

let libc: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** Makes the functions of this file usable. Call it before FFI is revoked. */
export function loadSocketCalls(): void {
  libc ??= openLibc(SYMBOLS);
}

function readEndpoint(address: Uint8Array): Endpoint {
  const reader = new Reader(address);
  const family = reader.u16le();
  const port = reader.u16();
  if (family === AF_INET) return { address: addressText(reader.bytes(4)), port };
  if (family === AF_INET6) return { address: addressText(reader.skip(4).bytes(16)), port };
  throw new Error("not an Internet socket");
}

/** One end of a socket, as the kernel has it. */
export function endpointOf(socket: number, end: "local" | "remote"): Endpoint {
  const address = new Uint8Array(ADDRESS_SIZE);
  const call = end === "local" ? "getsockname" : "getpeername";
  checked(call, libc[call](socket, address, Int32Array.of(ADDRESS_SIZE)));
  return readEndpoint(address);
}

export function setOption(socket: number, option: keyof typeof SocketOption, value: number): void {
  const [level, name] = SocketOption[option];
  checked("setsockopt", libc.setsockopt(socket, level, name, Int32Array.of(value), 4));
}

/** The next connection, which does not block; null when none is waiting. */
export function accept(listener: number): { socket: number; remote: Endpoint } | null {
  const address = new Uint8Array(ADDRESS_SIZE);
  const socket = libc.accept4(listener, address, Int32Array.of(ADDRESS_SIZE), NONBLOCK_CLOEXEC);
  if (socket >= 0) return { socket, remote: readEndpoint(address) };
  if ([EAGAIN, EINTR, ECONNABORTED].includes(errno())) return null;
  throw new SystemCallError("accept");
}
