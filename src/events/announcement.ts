import { decompose } from "../charset/mod.ts";
import type { Log } from "../log/log.ts";

/** What Bonjour says of the server. */
export interface Announcement {
  /** `server name`. */
  name: string;
  /** `hostname`. */
  hostname: string;
  port: number;
  /** The addresses that the server listens on. None, or a wildcard, means all. */
  addresses: readonly string[];
  /** `mimic model`; empty for none. */
  model: string;
  /** The Time Machine volumes. */
  disks: readonly { name: string; uuid: string }[];
}

/** One DNS-SD service over TCP. */
export interface ServiceRecord {
  type: string;
  port: number;
  txt: Record<string, string>;
}

/** An announcement in the terms of DNS-SD. The first service is the one that claims the name. */
export interface Records {
  instance: string;
  host: string;
  /** Empty for all. */
  addresses: string[];
  ipv6: boolean;
  services: ServiceRecord[];
}

/** A label has 63 bytes, and a clash of names appends a number. */
const INSTANCE_BYTES = 58;
const TXT_ENTRY_BYTES = 255;
/** All of a service's records must fit one packet of 9000 bytes. */
const TXT_BYTES = 7000;
const DISCARD_PORT = 9;

const size = (text: string): number => new TextEncoder().encode(text).length;

function shorten(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

function diskEntries(disks: Announcement["disks"], log: Log): Record<string, string> {
  const entries: [string, string][] = [];
  let total = 0;
  for (const { name, uuid } of disks) {
    const key = `dk${entries.length}`;
    const value = `adVN=${decompose(name)},adVF=0xa1,adVU=${uuid}`;
    const bytes = size(`${key}=${value}`);
    if (bytes > TXT_ENTRY_BYTES || total + bytes > TXT_BYTES) {
      const cause = bytes > TXT_ENTRY_BYTES ? "its name is too long" : "there are too many";
      log.write("warn", "a Time Machine volume is not announced", { volume: name, cause });
      continue;
    }
    entries.push([key, value]);
    total += bytes + 1;
  }
  return Object.fromEntries(entries);
}

/** The records that make an announcement. */
export function recordsFor(announcement: Announcement, log: Log): Records {
  const { name, hostname, port, addresses, model } = announcement;
  const services: ServiceRecord[] = [{ type: "afpovertcp", port, txt: {} }];
  const disks = diskEntries(announcement.disks, log);
  if (Object.keys(disks).length > 0) {
    const txt = { sys: "waMa=0,adVF=0x100", ...disks };
    services.push({ type: "adisk", port: DISCARD_PORT, txt });
  }
  if (model !== "") {
    services.push({ type: "device-info", port: 0, txt: { model: shorten(model, 240) } });
  }
  const label = hostname.split(".")[0].replace(/[^A-Za-z0-9]+/g, "-").slice(0, 50);
  const everywhere = addresses.length === 0 || addresses.includes("::");
  return {
    // The library takes a dot for the end of a label, so a character that looks the same stands in.
    instance: shorten((name || hostname).normalize().replaceAll(".", "\u2024"), INSTANCE_BYTES),
    // The host's own name belongs to its own responder, which would rename the host on a clash.
    host: `${label}-afpd`.replace(/^-+/, ""),
    addresses: everywhere || addresses.includes("0.0.0.0") ? [] : [...addresses],
    ipv6: everywhere || addresses.some((address) => address.includes(":")),
    services,
  };
}
