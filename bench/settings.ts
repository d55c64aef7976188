/** The benchmark's command line. */
import { parseArgs } from "node:util";

export const USAGE = `Usage: npm run bench -- [OPTIONS]

Runs each workload against afpd in both modes and against a peer, taking turns, and prints medians.
The peer is the first --server, or else the Netatalk on PATH. As root it runs on a throwaway copy of
the host, with a system account of its own; without root, Netatalk and that account are left out.

  --server URL   Also measure afp://USER:PASSWORD@HOST[:PORT]/VOLUME. May be repeated
  --local LIST   The servers to start here (default: system,portable,netatalk; or none)
  --only LIST    Of small,lantest,large,speedtest,listing,login,clients,memory,folder,catalog
  --rounds N     Turns for each server (default: 5)
  --scale X      Multiplies every size; 0.01 is a quick check (default: 1)
  --dir FOLDER   Where the local volumes go (default: the temporary folder)
  --json FILE    Writes every sample as JSON
  --chart FILE   Writes the ratios as an SVG chart

afp_lantest and afp_speedtest run where they are on PATH. They log in with a cleartext password.`;

const LOCAL_KINDS = ["system", "portable", "netatalk"] as const;
export type LocalKind = typeof LOCAL_KINDS[number];

/** A volume, and how to reach it. */
export interface Address {
  hostname: string;
  port: number;
  user: string;
  password: string;
  volume: string;
}

export interface Settings {
  help: boolean;
  remote: Address[];
  local: LocalKind[];
  only: string[];
  rounds: number;
  scale: number;
  dir?: string;
  json?: string;
  chart?: string;
}

function address(text: string): Address {
  const url = URL.parse(text);
  if (url?.protocol !== "afp:" || !url.hostname || url.pathname.length < 2) {
    throw new Error("--server takes afp://USER:PASSWORD@HOST[:PORT]/VOLUME");
  }
  return {
    hostname: url.hostname.replace(/^\[|\]$/g, ""),
    port: Number(url.port || 548),
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    volume: decodeURIComponent(url.pathname.slice(1)),
  };
}

function choices<T extends string>(flag: string, text: string | undefined, all: readonly T[]): T[] {
  const given = text === "none" ? [] : text?.split(",") ?? all;
  const unknown = given.find((name) => !all.includes(name as T));
  if (unknown !== undefined) throw new Error(`${flag} has no "${unknown}"; give ${all.join(",")}`);
  return all.filter((name) => given.includes(name));
}

function positive(flag: string, text: string): number {
  const value = Number(text);
  if (!(value > 0 && value < Infinity)) throw new Error(`${flag} takes a number above 0`);
  return value;
}

export function readSettings(args: string[], workloads: string[]): Settings {
  const text = { type: "string" } as const;
  const { values } = parseArgs({
    args,
    options: {
      help: { type: "boolean", short: "h", default: false },
      server: { ...text, multiple: true, default: [] },
      local: text,
      only: text,
      rounds: { ...text, default: "5" },
      scale: { ...text, default: "1" },
      dir: text,
      json: text,
      chart: text,
    },
  });
  return {
    ...values,
    remote: values.server.map(address),
    local: choices("--local", values.local, LOCAL_KINDS),
    only: choices("--only", values.only, workloads),
    rounds: Math.ceil(positive("--rounds", values.rounds)),
    scale: positive("--scale", values.scale),
  };
}
