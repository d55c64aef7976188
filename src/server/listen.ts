import { type GlobalOptions, parseEndpoint } from "../config/mod.ts";
import { causeOf } from "./cause.ts";
import { type Endpoint, formatEndpoint } from "./endpoint.ts";
import { granted } from "../host/granted.ts";

const EVERYWHERE = "::";
const EVERYWHERE_IP4 = "0.0.0.0";
/** For a user who may not bind 548 and asked for no port. */
const UNPRIVILEGED_PORT = 10548;
const METRICS_PORT = 9548;

/** A bound socket. */
export interface Bound {
  readonly at: Endpoint;
  close(): void;
}

/** Binds a numeric address, or throws an error whose `code` is the errno name. */
export type Bind<B extends Bound> = (at: Endpoint) => B;

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EADDRNOTAVAIL: "this host has no such address",
  EACCES: "a port below 1024 needs root or CAP_NET_BIND_SERVICE",
  EAFNOSUPPORT: "this host has no IPv6",
};

const codeOf = (error: unknown): string => (error as { code?: string }).code ?? "";

async function addressesOf(host: string): Promise<string[]> {
  if (host.includes(":") || /^[\d.]+$/.test(host)) return [host];
  const { lookup } = await import("node:dns/promises");
  try {
    return (await lookup(host, { all: true })).map(({ address }) => address);
  } catch (error) {
    throw new Error(`cannot listen on ${host}: ${causeOf(error)}`);
  }
}

function addressesOfInterface(name: string): string[] {
  if (!granted({ name: "sys", kind: "networkInterfaces" })) {
    throw new Error('"afp interfaces" needs --allow-sys=networkInterfaces');
  }
  const addresses = Deno.networkInterfaces().filter((found) => found.name === name)
    .map(({ address }) => address).filter((address) => !address.startsWith("fe80:"));
  if (addresses.length === 0) {
    throw new Error(`"afp interfaces": there is no interface ${name} with an address`);
  }
  return addresses;
}

/** Binds the first of these that the host allows; a port in use is never passed over. */
function bindFirst<B extends Bound>(bind: Bind<B>, addresses: string[], ports: number[]): B {
  let failure = "";
  for (const port of ports) {
    for (const address of addresses) {
      try {
        return bind({ address, port });
      } catch (error) {
        const where = addresses.length > 1 ? `port ${port}` : formatEndpoint({ address, port });
        failure = `cannot listen on ${where}: ${CAUSES[codeOf(error)] ?? causeOf(error)}`;
        if (codeOf(error) === "EADDRINUSE") throw new Error(failure);
      }
    }
  }
  throw new Error(failure);
}

/** Binds every address that the configuration names, or else all; on failure, none. */
export async function listenForAfp<B extends Bound>(
  global: GlobalOptions,
  bind: Bind<B>,
): Promise<B[]> {
  let ports = [global["afp port"], ...global.given.includes("afp port") ? [] : [UNPRIVILEGED_PORT]];
  const wanted: { address: string; port?: number }[] = global["afp interfaces"]
    .flatMap(addressesOfInterface).map((address) => ({ address }));
  for (const { host, port } of global["afp listen"]) {
    wanted.push(...(await addressesOf(host)).map((address) => ({ address, port })));
  }
  if (wanted.length === 0) return [bindFirst(bind, [EVERYWHERE, EVERYWHERE_IP4], ports)];

  const bound: B[] = [];
  // The IPv6 wildcard takes IPv4 as well, so it goes first and stands for the others on its port.
  wanted.sort((a, b) => Number(b.address === EVERYWHERE) - Number(a.address === EVERYWHERE));
  try {
    for (const { address, port } of wanted) {
      const covered = bound.some(({ at }) =>
        at.port === (port ?? ports[0]) && [address, EVERYWHERE].includes(at.address)
      );
      if (covered) continue;
      bound.push(bindFirst(bind, [address], port === undefined ? ports : [port]));
      if (port === undefined) ports = [bound.at(-1)!.at.port];
    }
  } catch (error) {
    for (const socket of bound) socket.close();
    throw error;
  }
  return bound;
}

/** Binds `metrics listen`; null when it is not set. */
export async function listenForMetrics<B extends Bound>(
  global: GlobalOptions,
  bind: Bind<B>,
): Promise<B | null> {
  if (global["metrics listen"] === "") return null;
  const { host, port = METRICS_PORT } = parseEndpoint(global["metrics listen"]);
  return bindFirst(bind, await addressesOf(host), [port]);
}
