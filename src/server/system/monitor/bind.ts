/** Making sockets, which only the monitor does. */
import { openLibc } from "../../../host/libc.ts";
import { checked, closeDescriptor, loadDescriptorCalls } from "../../../ipc/mod.ts";
import { Writer } from "../../../wire/mod.ts";
import { addressBytes, type Endpoint } from "../../endpoint.ts";
import { AF_INET, AF_INET6, loadSocketCalls, NONBLOCK_CLOEXEC, setOption } from "../sockets.ts";

const AF_UNIX = 1;
const STREAM = 1;
const DATAGRAM = 2;
const BACKLOG = 4096;

const SYMBOLS = {
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  bind: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  listen: { parameters: ["i32", "i32"], result: "i32" },
  sendto: { parameters: ["i32", "buffer", "usize", "i32", "buffer", "u32"], result: "i32" },
  if_nametoindex: { parameters: ["buffer"], result: "u32" },
} as const;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

function libc(): NonNullable<typeof symbols> {
  loadDescriptorCalls();
  loadSocketCalls();
  return symbols ??= openLibc(SYMBOLS);
}

const encoder = new TextEncoder();

function socketAddress({ address, port }: Endpoint): Uint8Array<ArrayBuffer> {
  const bytes = addressBytes(address);
  const writer = new Writer().u16le(bytes.length === 4 ? AF_INET : AF_INET6).u16(port);
  if (bytes.length === 4) return writer.bytes(bytes).zeros(8).view().slice();
  const zone = address.split("%")[1] ?? "0";
  const scope = /^\d+$/.test(zone)
    ? Number(zone)
    : libc().if_nametoindex(encoder.encode(`${zone}\0`));
  return writer.u32(0).bytes(bytes).u32le(scope).view().slice();
}

/** A listening TCP socket. Its connections inherit the buffer sizes; 0 leaves one to the kernel. */
export function listenOn(at: Endpoint, buffers = { tcprcvbuf: 0, tcpsndbuf: 0 }): number {
  const family = at.address.includes(":") ? AF_INET6 : AF_INET;
  const socket = checked("socket", libc().socket(family, STREAM | NONBLOCK_CLOEXEC, 0));
  try {
    setOption(socket, "ReuseAddress", 1);
    setOption(socket, "NoDelay", 1);
    if (family === AF_INET6) setOption(socket, "Ip6Only", 0);
    if (buffers.tcprcvbuf > 0) setOption(socket, "ReceiveBuffer", buffers.tcprcvbuf);
    if (buffers.tcpsndbuf > 0) setOption(socket, "SendBuffer", buffers.tcpsndbuf);
    const address = socketAddress(at);
    checked("bind", libc().bind(socket, address, address.length));
    checked("listen", libc().listen(socket, BACKLOG));
    return socket;
  } catch (error) {
    closeDescriptor(socket);
    throw error;
  }
}

/** Sends one datagram to a Unix socket without waiting. A leading `@` marks an abstract name. */
export function sendDatagram(path: string, data: Uint8Array): void {
  const socket = checked("socket", libc().socket(AF_UNIX, DATAGRAM | NONBLOCK_CLOEXEC, 0));
  try {
    const name = encoder.encode(path.replace(/^@/, "\0"));
    const to = new Writer().u16le(AF_UNIX).bytes(name).view().slice();
    checked(path, libc().sendto(socket, data.slice(), BigInt(data.length), 0, to, to.length));
  } finally {
    closeDescriptor(socket);
  }
}
