// Where the log goes and what it holds; and what systemd is told.
import assert from "node:assert/strict";
import { reload, withServer } from "../server/support.ts";
import { startProcess } from "../support/process.ts";
import { run, until } from "../support/run.ts";

/** Prints each datagram that comes to a Unix socket on a line. */
async function datagrams(path) {
  const script =
    `const socket = Deno.listenDatagram({ transport: "unixpacket", path: Deno.args[0] });
    console.log("bound");
    for await (const [data] of socket) console.log(new TextDecoder().decode(data));`;
  const listener = startProcess([Deno.execPath(), "eval", "--unstable-net", script, path]);
  await listener.printed(/bound/);
  return listener;
}

withServer("a log file in JSON, with an audit trail", { start: false }, async (server) => {
  const path = `${server.root}/afpd.log`;
  const records = () => Deno.readTextFileSync(path).split("\n").filter(Boolean).map(JSON.parse);
  const find = (message) => until(message, () => records().find((it) => it.message === message));
  const global = { "log file": path, "log format": "json", "log level": "default:info" };
  await server.configure({ global });
  await server.start();
  const { client, volume } = await server.mount();
  await volume.createFile("gone");
  await volume.delete("gone");
  const { user, address, path: deleted } = await find("file deleted");
  assert.deepEqual([user, address, deleted], ["alice", "127.0.0.1", server.path("Share", "gone")]);
  assert.equal((await find("login succeeded")).uam, "DHX2");
  assert.doesNotMatch(server.log(), /login succeeded/);

  Deno.renameSync(path, `${path}.1`);
  await server.configure({ global: { ...global, "log level": "default:note" } });
  server.process.signal("SIGHUP");
  await until("a new file", () => Deno.stat(path).catch(() => null));
  await find("configuration reloaded");
  await client.getServerParms();
  await volume.createFile("quiet");
  await volume.delete("quiet");
  await client.close();
  await find("session ended");
  assert.deepEqual(records().filter(({ level }) => level === "info"), []);
});

withServer("syslog, and readiness for systemd", {
  modes: ["system"],
  start: false,
  env: { NOTIFY_SOCKET: "/run/notify" },
}, async (server) => {
  // The host's /dev stays as it is.
  const own = "mkdir -p /run/dev/upper /run/dev/work && mount -t overlay overlay /dev " +
    "-o lowerdir=/dev,upperdir=/run/dev/upper,workdir=/run/dev/work && rm -f /dev/log";
  await run("sh", ["-c", own]);
  const [syslog, systemd] = [await datagrams("/dev/log"), await datagrams("/run/notify")];
  await server.start();
  await systemd.printed(/^READY=1$/m);
  await reload(server, null);
  await systemd.printed(/^RELOADING=1\nREADY=1$/m);
  await server.restart({ global: { "log file": "syslog" } });
  await systemd.printed(/^STOPPING=1$/m);
  await server.connect();
  await syslog.printed(/^<29>afpd\[\d+\]: note: login succeeded address="127\.0\.0\.1"/m);
  await Promise.all([syslog.stop(), systemd.stop()]);
});
