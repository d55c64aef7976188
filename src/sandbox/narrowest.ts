/** The least that `deno run` must grant to serve a configuration, in each mode. */
import { dirname } from "node:path";
import { type Config, configuredVolumes, parseEndpoint } from "../config/mod.ts";
import { isFile } from "../config/files.ts";
import { readsEnvironment } from "./main_process.ts";
import { fixedPart, homesFolder, needsOf, runsPrograms, target } from "./needs.ts";
import { type Grants, MODE_PERMISSIONS, type Needs } from "./policy.ts";

type Permissions = Grants["deno"];

const FCE_PORT = 12250, METRICS_PORT = 9548, UNPRIVILEGED_PORT = 10548;

/** Every folder that some user may get as a volume. */
export function sharedFolders(config: Config): Required<Omit<Needs, "connect">> {
  const volumes = configuredVolumes(config).map(({ path, perUser, readOnly }) => ({
    path: perUser ? fixedPart(path) : path,
    readOnly,
  }));
  if (config.homes) {
    volumes.push({ path: homesFolder(config) ?? "/", readOnly: config.homes.options["read only"] });
  }
  const paths = (readOnly: boolean): string[] =>
    volumes.filter((volume) => volume.readOnly === readOnly).map(({ path }) => path);
  return { read: paths(true), write: paths(false) };
}

/** The addresses that the server binds or sends to; `true` when they cannot be told in advance. */
function addresses({ global }: Config, connect: readonly string[]): true | string[] {
  const named = global["afp listen"].some(({ host }) => /^[^:]*[a-z][^:]*$/i.test(host));
  if (global.zeroconf || global["afp interfaces"].length > 0 || named) return true;
  const ports = [
    global["afp port"],
    ...global.given.includes("afp port") ? [] : [UNPRIVILEGED_PORT],
  ];
  const listen = global["afp listen"].length > 0
    ? global["afp listen"]
    : [{ host: "::", port: undefined }, { host: "0.0.0.0", port: undefined }];
  const metrics = global["metrics listen"] ? [parseEndpoint(global["metrics listen"])] : [];
  return [
    ...listen.flatMap(({ host, port }) => ports.map((usual) => target(host, port ?? usual))),
    ...metrics.map(({ host, port = METRICS_PORT }) => target(host, port)),
    ...global["fce listener"].map(({ host, port = FCE_PORT }) => target(host, port)),
    ...global["fce listener"].length > 0 ? ["0.0.0.0:0", "[::]:0"] : [],
    ...connect.map((item) => item.startsWith("/") ? `unix:${item}` : item),
  ];
}

function portable(config: Config, state: string | null): Permissions {
  const { global } = config;
  const others = (["catalog", "directory"] as const).map((role) => needsOf(role, config, state));
  const all = (kind: keyof Needs): string[] => others.flatMap((needs) => needs[kind] ?? []);
  const shared = sharedFolders(config);
  const passwords = global["afpd passwd file"];
  const key = passwords && `${passwords}.key`;
  const write = [
    ...shared.write,
    ...all("write"),
    ...all("connect").filter((item) => item.startsWith("/")),
    state ?? "",
    global["log file"] === "syslog" ? "/dev/log" : global["log file"],
    global["set password"] ? dirname(passwords) : "",
  ];
  const files = [...config.files, passwords, key, ...[global["extmap file"]].filter(isFile)];
  const paths = (list: string[]): string[] => [...new Set(list.filter(Boolean))];
  const interfaces = global.zeroconf || global["afp interfaces"].length > 0;
  return {
    run: runsPrograms(config) ? paths(["/bin/sh", global["fce notify script"]]) : [],
    env: readsEnvironment(config) || [],
    sys: ["hostname", "statfs", "uid", "gid", ...interfaces ? ["networkInterfaces"] : []],
    read: paths([...files, ...shared.read, ...all("read"), ...write]),
    write: paths(write),
    net: addresses(config, [...all("connect"), ...state ? [`${state}/run/control`] : []]),
  };
}

/**
 * System mode's monitor calls libc and starts the roles, which no list of paths could limit. There
 * the narrowing is done by each role.
 */
export function narrowest(config: Config, state: string | null): Record<string, Permissions> {
  const system = Object.fromEntries(MODE_PERMISSIONS.system.map((kind) => [kind, true as const]));
  return { system, portable: portable(config, state) };
}
