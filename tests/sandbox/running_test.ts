// A running server, looked at from outside.
import assert from "node:assert/strict";
import { testNeeding } from "../support/needs.ts";
import { run, until } from "../support/run.ts";
import { afpdCommand, MODES, startServer } from "../support/server.ts";
import { assertConfined, descriptorsOf, rolesOf, sessionsOf, threadsOf } from "./support.ts";

/** The server's ends of client connections, and its listening sockets, as /proc names them. */
function socketsOn(port) {
  const rows = Deno.readTextFileSync("/proc/net/tcp").trim().split("\n").slice(1)
    .map((line) => line.trim().split(/\s+/))
    .filter(([, local]) => parseInt(local.split(":")[1], 16) === port);
  const inState = (state) =>
    rows.filter((row) => row[3] === state).map((row) => `socket:[${row[9]}]`);
  return { clients: inState("01"), listening: inState("0A") };
}

const holds = (pid, sockets) =>
  [...descriptorsOf(pid).values()].filter((to) => sockets.includes(to));

testNeeding(
  ["root"],
  "whoever holds a client's socket is confined, and holds nothing stray",
  async () => {
    const volumes = { Share: {}, Private: { "valid users": "bob" } };
    const env = { SECRET_OF_THE_MONITOR: "hunter2" };
    await using server = await startServer({ volumes, env });
    const { volume } = await server.mount("Share", "alice");
    await volume.writeFile("file", "text");
    await server.mount("Private", "bob");
    await server.mount("Share", null);
    await server.open();
    const { clients, listening } = socketsOn(server.port);
    assert.equal(clients.length, 4);
    await until("the monitor to let go", () => holds(server.pid, clients).length === 0);

    const holders = rolesOf(server).filter(({ pid }) => holds(pid, clients).length > 0);
    assert.deepEqual(holders.map(({ role }) => role).sort(), [
      "gate",
      "session",
      "session",
      "session",
    ]);
    for (const { pid, role } of holders) {
      const [{ Uid, Gid, Groups }] = threadsOf(pid);
      assertConfined(pid, { uid: parseInt(Uid), gid: parseInt(Gid) });
      assert.doesNotMatch(`${Uid} ${Gid} ${Groups}`, /\b0\b/);
      assert.equal(holds(pid, clients).length, 1);
      assert.equal(holds(pid, listening).length, role === "gate" ? listening.length : 0);
      assert.doesNotMatch(Deno.readTextFileSync(`/proc/${pid}/environ`), /hunter2/);
      const own = role === "gate"
        ? []
        : sessionsOf(server, "bob").includes(pid)
        ? ["Share", "Private"]
        : ["Share"];
      const stray = [...descriptorsOf(pid).values()].filter((to) =>
        !/^(socket|pipe|anon_inode):|^\/dev\/null$/.test(to) &&
        !own.some((name) => to.startsWith(server.folders[name]))
      );
      assert.deepEqual(stray, [], `the ${role}`);
      assert.equal(Deno.readLinkSync(`/proc/${pid}/cwd`), "/");
    }
    const { uid, gid } = server.users.alice;
    assertConfined(sessionsOf(server, "alice")[0], { uid, gid, groups: [gid] });

    for (const { pid, role } of rolesOf(server)) {
      const [{ Uid, NoNewPrivs, Seccomp }] = threadsOf(pid);
      assert.deepEqual([NoNewPrivs, Seccomp], ["1", "2"], `the ${role}`);
      if (role === "catalog" || role === "directory") assert.doesNotMatch(Uid, /\b0\b/);
    }
    for (const layer of ["Landlock", "seccomp"]) assert.match(server.log(), RegExp(layer));
  },
);

testNeeding(
  ["root", "strace"],
  "the start-up report names a layer that the kernel lacks",
  async () => {
    const call = "landlock_create_ruleset";
    const strace = ["strace", "-f", "-D", "--seccomp-bpf", "-qq", "-o", "/dev/null"];
    const wrap = [...strace, "-e", `trace=${call}`, "-e", `inject=${call}:error=ENOSYS`];
    await using server = await startServer({ users: ["alice"], wrap });
    assert.match(server.log(), /Landlock.*the kernel does not offer it/);
    await (await server.mount()).volume.writeFile("file", "text");
  },
);

for (const mode of MODES) {
  testNeeding(["root"], `${mode}: no secret and no forged line reaches the log`, async () => {
    const password = "Pw4alice", wrong = "Wrong-pw";
    const global = {
      "log level": "default:debug",
      "uam list": "uams_dhx2.so uams_dhx.so uams_clrtxt.so",
      "weak uam hosts": "127.0.0.1",
      "ldap auth pw": "Ldap-pw",
      "cnid mysql pw": "Mysql-pw",
    };
    const volumes = { Share: { password: "Vol-pw" } };
    await using server = await startServer({
      mode,
      users: [{ name: "alice", password }],
      global,
      volumes,
    });
    let token;
    for (const uam of ["DHX2", "DHCAST128", "Cleartxt Passwrd"]) {
      const client = await server.connect("alice", { uam });
      token = await client.allowReconnect();
      const volume = await client.openVolume("Share", { password: "Vol-pw" });
      await volume.createFile("a\nFORGED\x1b[2J");
      await volume.delete("a\nFORGED\x1b[2J");
    }
    const stranger = { user: "a\nFORGED\x1b[2J", password: wrong, uam: "Cleartxt Passwrd" };
    await assert.rejects((await server.open()).login(stranger));
    await server.closeClients();
    await server.halt();

    const log = server.log();
    assert.match(log, /FORGED/);
    assert.ok(!/^FORGED/m.test(log) && !log.includes("\x1b[2J"));
    for (const secret of [password, wrong, "Ldap-pw", "Mysql-pw", "Vol-pw"]) {
      assert.ok(
        !log.includes(secret) && !log.includes(new TextEncoder().encode(secret).toHex()),
        secret,
      );
    }
    assert.ok(!log.includes(token.toHex()));
  });

  testNeeding(["root"], `${mode}: the line that "afpd permissions" prints serves`, async () => {
    const volumes = { Share: {}, "Read, only": { "read only": true } };
    await using server = await startServer({ mode, users: ["alice"], volumes, start: false });
    const more = `${server.root}/more.conf`;
    Deno.writeTextFileSync(more, "[Global]\nlogin message = included\n");
    await server.configure({ extra: `include = ${more}\n` });
    const [program, ...args] = afpdCommand(mode, [
      "permissions",
      "-F",
      server.configPath,
      "--state",
      server.state,
    ]);
    const { roles, commands } = JSON.parse((await run(program, [...args, "--json"])).stdout);
    assert.deepEqual(roles.session.write, [server.folders.Share]);
    assert.deepEqual([roles.gate.read, roles.gate.write, roles.gate.deno], [[], [], {}]);
    assert.match((await run(program, args)).stdout, /^session .*\n {2}runs as +the user$/m);

    const denoFlags = commands[mode].filter((word) => word.startsWith("--allow-"));
    if (mode === "portable") assert.ok(denoFlags.every((flag) => flag.includes("=")), denoFlags);
    await server.restart({ denoFlags });
    const { client, volume } = await server.mount();
    await volume.writeFile("file", "text");
    await volume.flush();
    assert.equal(await client.getMessage("login"), "included");
    assert.deepEqual(await (await client.openVolume("Read, only")).list(), []);
    assert.doesNotMatch(server.log(), /needs --allow-(read|write|net)/);
    assert.match(server.log(), RegExp(`${mode} mode`, "i"));
  });
}
