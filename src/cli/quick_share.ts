import { basename, isAbsolute, join, resolve } from "node:path";
import { generatedPassword, type SuppliedAccounts } from "../accounts/mod.ts";
import { folderProblem } from "../config/files.ts";
import { type LoadedConfig, shareConfig } from "../config/mod.ts";
import { formatEndpoint } from "../server/endpoint.ts";
import { granted, mayRead, ownUid } from "../host/granted.ts";
import type { Server } from "../server/server.ts";
import { missingPermission } from "../state/catalog_home.ts";

const USER = "afp";

export interface ShareFlags {
  port?: string;
  listen?: string;
  name?: string;
  "read-only"?: boolean;
  "time-machine"?: boolean;
}

/** One folder, shared with a login that is made up. */
export interface QuickShare {
  loaded: LoadedConfig;
  accounts: SuppliedAccounts;
  invitation(server: Server): string;
  /** The state folder to use, given the usual one. */
  fallbackState(usual: string | null): string | null;
}

/** A name that needs no escaping in a URL or a shell. */
function plainName(path: string): string {
  const name = basename(path).normalize("NFD").replace(/\p{M}/gu, "").replace(/[^\w.-]+/g, "-");
  return name.replace(/^[.-]+/, "").slice(0, 27).replace(/[.-]+$/, "") || "Share";
}

/** An address at which other hosts are likely to reach the server. */
function reachable({ address, port }: Server["listening"][number]): string {
  if (address !== "::" && address !== "0.0.0.0") return formatEndpoint({ address, port });
  const interfaces = granted({ name: "sys", kind: "networkInterfaces" })
    ? Deno.networkInterfaces()
    : [];
  const outer = interfaces.find(({ family, address }) =>
    family === "IPv4" && !/^(127|169\.254)\./.test(address)
  );
  return `${outer?.address ?? "127.0.0.1"}:${port}`;
}

/** Under root the login acts as the folder's owner. Without this it acts as the guest account. */
function ownerOf(path: string): { uid: number; gid: number } | undefined {
  const { uid, gid } = Deno.statSync(path);
  return ownUid() === 0 && uid && gid !== null ? { uid, gid } : undefined;
}

/** It throws for a folder that cannot be shared. */
export function quickShare(folder: string, flags: ShareFlags): QuickShare {
  if (!isAbsolute(folder) && !mayRead(".")) {
    throw new Error(`cannot share ${folder}: give its full path, or add --allow-read=.`);
  }
  const path = resolve(folder);
  const problem = folderProblem(path);
  if (problem) throw new Error(`cannot share ${path}: ${problem}`);
  const name = flags.name ?? plainName(path);
  const password = generatedPassword();
  return {
    loaded: shareConfig(path, {
      "volume name": name,
      "uam list": "uams_dhx2.so",
      "afp port": flags.port,
      "afp listen": flags.listen,
      // No other host could reach what would be announced.
      "zeroconf": /^(127\.|\[?::1\]?$|localhost$)/.test(flags.listen ?? "") ? false : undefined,
      "read only": flags["read-only"],
      "time machine": flags["time-machine"],
    }),
    accounts: [{ name: USER, password, actAs: ownerOf(path) }],
    invitation: ({ listening: [first] }) =>
      `afp://${USER}:${password}@${reachable(first)}/${encodeURIComponent(name)}`,
    // Where only the folder itself may be written, the state goes where no client can see it.
    fallbackState: (usual) =>
      (usual === null || missingPermission(usual)) && !missingPermission(path) &&
        !flags["read-only"]
        ? join(path, ".AppleDB", "afpd")
        : usual,
  };
}
