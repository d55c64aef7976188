import { BadValue, quoted } from "./finding.ts";

/** IPv4 addresses are held in their IPv6 form, so that a dual-stack socket's clients match. */
const IPV4_PREFIX = 0xffffn << 32n;

interface Network {
  address: bigint;
  /** The leading bits that must agree, out of 128. */
  bits: number;
  /** The whole address, and a number of bits where there is a mask. */
  text: string;
}

function ipv4(text: string): bigint | null {
  const parts = text.split(".");
  if (parts.length !== 4 || !parts.every((part) => /^\d{1,3}$/.test(part) && +part < 256)) {
    return null;
  }
  return parts.reduce((sum, part) => sum << 8n | BigInt(Number(part)), 0n);
}

function ipv6(text: string): bigint | null {
  if (!/^[\da-f:.]+$/i.test(text) || !URL.canParse(`http://[${text}]`)) return null;
  const [head, tail = []] = new URL(`http://[${text}]`).hostname.slice(1, -1).split("::")
    .map((half) => half === "" ? [] : half.split(":"));
  return [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail]
    .reduce((sum, group) => sum << 16n | BigInt(`0x${group}`), 0n);
}

function parseAddress(text: string): bigint | null {
  const bare = text.replace(/^\[(.*)\]$/, "$1").replace(/%[\w.-]+$/, "");
  if (bare.includes(":")) return ipv6(bare);
  const address = ipv4(bare);
  return address === null ? null : IPV4_PREFIX | address;
}

/** Whether the text is an IPv4 or IPv6 address. */
export function isAddress(text: string): boolean {
  return parseAddress(text) !== null;
}

function prefixLength(mask: string): number | null {
  if (/^\d{1,3}$/.test(mask)) return Number(mask);
  const binary = ipv4(mask)?.toString(2).padStart(32, "0");
  return binary && /^1*0*$/.test(binary) ? binary.lastIndexOf("1") + 1 : null;
}

function parseNetwork(text: string): Network | null {
  const [host, mask, ...rest] = text.split("/");
  const width = host.includes(":") ? 128 : 32;
  // "192.168.100/24" leaves out the zero bytes at its end.
  const whole = width === 32 && mask !== undefined && host.split(".").length < 4
    ? `${host}.0.0.0`.split(".").slice(0, 4).join(".")
    : host;
  const address = parseAddress(whole);
  const bits = mask === undefined ? width : prefixLength(mask);
  if (rest.length > 0 || address === null || bits === null || bits > width) return null;
  return { address, bits: bits + 128 - width, text: mask ? `${whole}/${bits}` : whole };
}

/** Checks one item of a host list, and returns the items that it stands for. */
export function checkedHosts(item: string): string[] {
  if (item.toLowerCase() === "localhost") return ["127.0.0.1", "::1"];
  const network = parseNetwork(item);
  if (network) return [network.text];
  throw new BadValue(
    `${quoted(item)} is not an address or a network such as 192.168.1.0/24; ` +
      "host names and wildcards cannot be checked",
  );
}

/**
 * Whether a client's address is in a list of `ADDRESS` and `ADDRESS/BITS` items. An IPv6 network
 * takes in IPv4 clients only where it lies within `::ffff:0:0/96`.
 *
 * ```ts
 * import { ok } from "node:assert";
 * import { matchesHost } from "./hosts.ts";
 * ok(matchesHost(["192.168.100/24"], "::ffff:192.168.100.7"));
 * ok(!matchesHost([], "127.0.0.1"));
 * ```
 */
export function matchesHost(list: readonly string[], address: string): boolean {
  const client = parseAddress(address);
  if (client === null) return false;
  const shortest = client >> 32n === IPV4_PREFIX >> 32n ? 96 : 0;
  return list.map(parseNetwork).some((network) =>
    network !== null && network.bits >= shortest &&
    (network.address ^ client) >> BigInt(128 - network.bits) === 0n
  );
}
