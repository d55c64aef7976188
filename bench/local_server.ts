/** Starts afpd or Netatalk on loopback with its defaults, an empty volume and an empty state. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { getStatus } from "../src/client/mod.ts";
import { netatalkCommand } from "./netatalk.ts";
import { output } from "./programs.ts";
import type { Server } from "./server.ts";
import type { LocalKind } from "./settings.ts";

export const SERVER_NAMES: Record<LocalKind, string> = {
  system: "afpd system",
  portable: "afpd portable",
  netatalk: "Netatalk",
};

/** Whether this is root on a throwaway copy of the host, where accounts may be made. */
export const isolated: boolean = Deno.env.get("AFPD_TEST_ISOLATED") === "1";

const HOSTNAME = "127.0.0.1";
const USER = "afpbench";
/** The cleartext login of Netatalk's tools holds eight characters. */
const PASSWORD = crypto.randomUUID().slice(0, 8);
const VOLUME = "Bench";
const START_CHECKS = 600;
const STOP_MS = 30_000;

function afpd(kind: LocalKind, ...args: string[]): string[] {
  const denied = kind === "portable" ? ["--deny-ffi", "--deny-run"] : [];
  const program = join(import.meta.dirname!, "..", "afpd.ts");
  return [Deno.execPath(), "run", "-A", ...denied, program, ...args];
}

let systemUser: Promise<number> | undefined;

async function addSystemUser(): Promise<number> {
  await output(["useradd", "-l", "-M", "-s", "/bin/sh", USER]);
  await output(["chpasswd"], `${USER}:${PASSWORD}\n`);
  return Number(await output(["id", "-u", USER]));
}

/** Gives the uid that the user's files get. */
async function addUser(kind: LocalKind, root: string): Promise<number> {
  if (isolated && kind !== "portable") return systemUser ??= addSystemUser();
  const file = join(root, "afpd.passwd");
  await output(afpd(kind, "passwd", "--file", file, "add", USER), `${PASSWORD}\n`);
  return Deno.uid() ?? 0;
}

function configuration(kind: LocalKind, port: number, folder: string): string {
  return `[Global]
afp listen = ${HOSTNAME}
afp port = ${port}
zeroconf = no
uam list = uams_dhx2.so uams_clrtxt.so
${kind === "netatalk" ? "" : `weak uam hosts = ${HOSTNAME}`}

[${VOLUME}]
volume name = ${VOLUME}
path = ${folder}
`;
}

function freePort(): number {
  using listener = Deno.listen({ hostname: HOSTNAME, port: 0 });
  return listener.addr.port;
}

export async function startLocal(kind: LocalKind, dir: string | undefined): Promise<Server> {
  const root = await Deno.realPath(await Deno.makeTempDir({ dir, prefix: "afpd-bench-" }));
  const [folder, state, configPath] = ["volume", "state", "afp.conf"].map((n) => join(root, n));
  const port = freePort();
  await Deno.chmod(root, 0o755);
  await Deno.mkdir(folder);
  await Deno.chmod(folder, 0o777);
  await Deno.writeTextFile(configPath, configuration(kind, port, folder));
  const uid = await addUser(kind, root);

  const [program, ...args] = kind === "netatalk"
    ? await netatalkCommand(configPath, state)
    : afpd(kind, "-F", configPath, "--state", state);
  const streams = { stdin: "null", stdout: "null", stderr: "piped" } as const;
  const child = new Deno.Command(program, { args, ...streams }).spawn();
  const errors = new Response(child.stderr).text();
  let running = true;
  const ended = child.status.then(() => running = false);

  async function stop(): Promise<void> {
    if (running) child.kill("SIGTERM");
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_MS);
    await ended;
    clearTimeout(timer);
    await output(["rm", "-rf", root]);
  }

  const address = { hostname: HOSTNAME, port, user: USER, password: PASSWORD, volume: VOLUME };
  for (let check = 0; running && check < START_CHECKS; check++) {
    if (await getStatus(address).catch(() => false)) {
      return { ...address, name: SERVER_NAMES[kind], local: { pid: child.pid, folder, uid }, stop };
    }
    await sleep(100);
  }
  await stop();
  throw new Error(`${SERVER_NAMES[kind]} did not start: ${(await errors).slice(-400)}`);
}
