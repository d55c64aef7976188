// Starts a real afpd on loopback, with its own folders, users and afp.conf.
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { AfpClient } from "../../src/client/mod.ts";
import { addUser } from "./accounts.ts";
import { isolated } from "./needs.ts";
import { launchNetatalk } from "./netatalk.ts";
import { startProcess } from "./process.ts";
import { run } from "./run.ts";

export const REPOSITORY = dirname(dirname(dirname(fileURLToPath(import.meta.url))));

/** The modes to test. `AFPD_TEST_MODES=netatalk` holds a test's expectations against Netatalk. */
export const MODES = Deno.env.get("AFPD_TEST_MODES")?.split(",") ?? ["system", "portable"];

/** What a mode needs, for `testNeeding`. */
export const needsOf = (mode) =>
  ({ system: ["root"], portable: [], netatalk: ["root", "netatalk"] })[mode];

const DENO_FLAGS = { system: ["-A"], portable: ["-A", "--deny-ffi", "--deny-run"] };

/** The command line that runs `afpd ARGS` in a mode. */
export const afpdCommand = (mode, args, denoFlags = DENO_FLAGS[mode]) => [
  Deno.execPath(),
  "run",
  "--no-prompt",
  ...denoFlags,
  join(REPOSITORY, "afpd.ts"),
  ...args,
];

/** A port that nothing listens on at the moment. */
export function freePort() {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  listener.close();
  return listener.addr.port;
}

function section(name, options) {
  const text = (value) =>
    value === true ? "yes" : value === false ? "no" : [value].flat().join(" ");
  const lines = Object.entries(options).filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key} = ${text(value)}\n`);
  return `[${name}]\n${lines.join("")}\n`;
}

async function makeUsers(mode, users, passwordFile) {
  const made = {};
  for (const user of users) {
    const { name, password = `${name}-pw`.slice(0, 8), groups = ["afpusers"] } =
      typeof user === "string" ? { name: user } : user;
    if (mode === "portable") {
      await addPortableUser(passwordFile, name, password, groups);
      made[name] = { name, password, uid: Deno.uid(), gid: Deno.gid() };
    } else made[name] = await addUser(name, password, groups);
  }
  return made;
}

async function addPortableUser(file, name, password, groups) {
  const add = ["add", name, ...groups.length > 0 ? ["--groups", groups.join(",")] : []];
  const [program, ...args] = afpdCommand("portable", ["passwd", "--file", file, ...add]);
  await run(program, args, { input: `${password}\n` });
}

/**
 * Options, all of them optional:
 * - `mode`: "system" (the default; needs root), "portable" or "netatalk".
 * - `global`, and `volumes` by name: afp.conf options. A volume without `path` gets an empty folder
 *   with mode 0777. The default is one volume, `Share`. `extra` is text to add to afp.conf.
 * - `users`: names, or `{ name, password, groups }`. The default is alice and bob, in afpusers.
 * - `prepare(server)`: runs when the folders and users exist, before the first start.
 * - `denoFlags`, `env`, `args`, and `wrap` (such as `["strace", "-f"]`) change the command line.
 * - `start: false` leaves starting to `server.start()`.
 */
export async function startServer(options = {}) {
  const root = await Deno.realPath(await Deno.makeTempDir({ prefix: "afpd-" }));
  await Deno.chmod(root, 0o755);
  let earlierOutput = "";
  const clients = new Set();

  const server = {
    mode: options.mode ?? "system",
    hostname: "127.0.0.1",
    /** It stays the same across restarts. */
    port: options.global?.["afp port"] || freePort(),
    root,
    state: join(root, "state"),
    configPath: join(root, "afp.conf"),
    /** Each volume's folder, by the volume's name. */
    folders: {},
    /** `{ name, password, uid, gid }`, by name. */
    users: {},
    /** As `startProcess` gives it, while the server runs. */
    process: undefined,
    get pid() {
      return server.process?.pid;
    },

    /** All that the server has printed and logged. */
    log: () => earlierOutput + (server.process?.output() ?? ""),

    /** A path on the host inside a volume. */
    path: (volume, ...parts) => join(server.folders[volume], ...parts),

    /** Writes afp.conf anew. What is left out stays as it was. */
    async configure(changes = {}) {
      const { global, volumes = { Share: {} }, extra = "" } = options = { ...options, ...changes };
      const peer = server.mode === "netatalk";
      let text = section("Global", {
        "afp listen": server.hostname,
        zeroconf: false,
        "uam list": "uams_dhx2.so uams_dhx.so uams_guest.so",
        ...peer && { "log file": "/dev/stderr" },
        ...global,
        "afp port": server.port,
      });
      for (const [name, volume] of Object.entries(volumes)) {
        if (!volume.path && !server.folders[name]) {
          server.folders[name] = join(root, "volumes", name);
          await Deno.mkdir(server.folders[name], { recursive: true });
          await Deno.chmod(server.folders[name], 0o777);
        }
        const path = server.folders[name] = volume.path ?? server.folders[name];
        text += section(name, { ...peer && { "volume name": name }, ...volume, path });
      }
      await Deno.writeTextFile(server.configPath, text + extra);
    },

    async start() {
      if (server.mode === "netatalk") {
        server.process = await launchNetatalk({ ...server, state: join(root, "netatalk") });
        return;
      }
      const args = ["-F", server.configPath, "--state", server.state, ...options.args ?? []];
      const argv = [...options.wrap ?? [], ...afpdCommand(server.mode, args, options.denoFlags)];
      server.process = startProcess(argv, { env: options.env });
      await server.process.printed(/^Ready$/m);
    },

    /** Stops the process, keeps the folders, and gives the exit status. */
    async halt(signal = "SIGTERM") {
      const status = await server.process?.stop(signal);
      earlierOutput = server.log();
      server.process = undefined;
      return status;
    },

    /** Stops and starts again. `changes` go to `configure`, and may name another `mode`. */
    async restart(changes) {
      await server.closeClients();
      await server.halt();
      server.mode = changes?.mode ?? server.mode;
      await server.configure(changes);
      await server.start();
    },

    /** A client with an open DSI session, not logged in. */
    async open(connectOptions = {}) {
      const { hostname, port } = server;
      const client = await AfpClient.connect({ hostname, port, ...connectOptions });
      clients.add(client);
      return client;
    },

    /** A client logged in as a user, or as a guest for `null`. It takes `{ version, uam, port }`. */
    async connect(user = Object.keys(server.users)[0], { version, uam, ...connectOptions } = {}) {
      const client = await server.open(connectOptions);
      const who = user === null ? {} : { user, password: server.users[user].password };
      await client.login({ ...who, version, uam });
      return client;
    },

    /** `connect`, then opens a volume: the first unless one is named. Gives `{ client, volume }`. */
    async mount(name = Object.keys(server.folders)[0], user = undefined, connectOptions = {}) {
      const client = await server.connect(user, connectOptions);
      return { client, volume: await client.openVolume(name) };
    },

    async closeClients() {
      await Promise.all([...clients].map((client) => client.close()));
      clients.clear();
    },

    /** Closes the clients, stops the server and removes its folders. */
    async stop() {
      await server.closeClients();
      const status = await server.halt();
      // What a test mounted inside goes with its namespace.
      await run("rm", ["-rf", "--one-file-system", root], { check: !isolated });
      return status;
    },

    [Symbol.asyncDispose]: () => server.stop(),
  };

  try {
    const users = options.users ?? ["alice", "bob"];
    server.users = await makeUsers(server.mode, users, join(root, "afpd.passwd"));
    await server.configure();
    await options.prepare?.(server);
    if (options.start !== false) await server.start();
  } catch (error) {
    await server.stop();
    throw error;
  }
  return server;
}
