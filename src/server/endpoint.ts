/** One end of a TCP connection. An IPv4 address is never in its IPv6 form. */
export interface Endpoint {
  address: string;
  port: number;
}

export function endpoint(address: string, port: number): Endpoint {
  return { address: address.replace(/^::ffff:(?=\d+\.)/i, ""), port };
}

export function formatEndpoint({ address, port }: Endpoint): string {
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}

/** The 4 or 16 bytes of a numeric address. A zone is left out. */
export function addressBytes(address: string): Uint8Array {
  if (!address.includes(":")) return Uint8Array.from(address.split("."), Number);
  const normal = new URL(`afp://[${address.split("%")[0]}]`).hostname.slice(1, -1);
  const [head, tail = []] = normal.split("::").map((half) => half ? half.split(":") : []);
  const groups = [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail];
  return Uint8Array.fromHex(groups.map((group) => group.padStart(4, "0")).join(""));
}

/** The usual text of a 4-byte or 16-byte address. */
export function addressText(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join(".");
  const digits = bytes.toHex();
  if (digits.startsWith("00000000000000000000ffff")) return bytes.subarray(12).join(".");
  return new URL(`afp://[${digits.match(/.{4}/g)!.join(":")}]`).hostname.slice(1, -1);
}
