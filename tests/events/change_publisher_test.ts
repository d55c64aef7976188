import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { parseConfig } from "../../src/config/mod.ts";
import { ChangePublisher, isChangeEvent, readPacket } from "../../src/events/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { until } from "../support/run.ts";

const test = (name, fn) => testNeeding([], name, fn);
const hex = (text) => new TextEncoder().encode(text).toHex();

function options(lines) {
  const { config, findings } = parseConfig(`[Global]\n${lines.join("\n")}\n`, "afp.conf");
  assert.deepEqual(findings.filter(({ severity }) => severity === "error"), []);
  return config.global;
}

async function listener(address = "127.0.0.1") {
  const socket = createSocket(address.includes(":") ? "udp6" : "udp4");
  const packets = [];
  const times = [];
  socket.on("message", (bytes) => {
    packets.push(new Uint8Array(bytes));
    times.push(performance.now());
  });
  await new Promise((bound) => socket.bind(0, address, bound));
  socket.unref();
  const host = address.includes(":") ? `[${address}]` : address;
  return {
    line: `fce listener = ${host}:${socket.address().port}`,
    port: socket.address().port,
    packets,
    times,
    /** "kind path" for each event up to the one that is awaited. */
    async upTo(last) {
      const lines = () => packets.map(readPacket).map(({ kind, path }) => `${kind} ${path}`.trim());
      await until(last, () => lines().includes(last));
      return lines().filter((line) => line !== "start");
    },
  };
}

function recordingLog() {
  const lines = [];
  return {
    lines,
    wants: () => true,
    write: (_, message, fields) => lines.push({ message, ...fields }),
  };
}

/** Plays "kind path [source]" lines through a publisher, and gives what a listener hears. */
async function play(settings, script) {
  const heard = await listener();
  const publisher = new ChangePublisher(options([heard.line, ...settings]), recordingLog());
  const feeds = [1, 2].map((pid) => publisher.open({ pid, user: "ann" }));
  for (const line of [...script, "logout"]) {
    const [kind, path = "", source] = line.replace(/^other /, "").split(" ");
    feeds[Number(line.startsWith("other "))].publish({ kind, path, source });
  }
  const lines = await heard.upTo("logout");
  await publisher.close();
  return lines.slice(0, -1);
}

test("both versions have Netatalk's layout, and paths go as the disk's bytes", async () => {
  const heard = await listener();
  const publisher = new ChangePublisher(options([heard.line]), recordingLog());
  const feed = publisher.open({ pid: 0x1234, user: "ann" });
  feed.publish({ kind: "fcre", path: "/\u00e9\udcff" });
  await until("version 1", () => heard.packets.length === 2);
  publisher.configure(options([heard.line, "fce version = 2"]));
  feed.publish({ kind: "dmov", path: "/b", source: "/a" });
  await until("version 2", () => heard.packets.length === 3);
  await publisher.close();
  assert.deepEqual(
    heard.packets.map((packet) => packet.toHex()),
    [
      "01 2a 00000000 0000",
      "01 04 00000001 0004 2fc3a9ff",
      "02 07 07 00 0000000000000000 00000002 0000000000001234 0003 616e6e 0002 2f62 0002 2f61",
    ].map((rest) => hex("at_fcapi") + rest.replaceAll(" ", "")),
  );
});

test("every listener gets all nine events, whatever becomes of the others", async () => {
  const heard = [await listener(), await listener("::1")];
  const log = recordingLog();
  const dead = ["fce listener = 127.0.0.1:9", "fce listener = 255.255.255.255"];
  const publisher = new ChangePublisher(options([...dead, ...heard.map(({ line }) => line)]), log);
  const feed = publisher.open({ pid: 1, user: "ann" });
  const kinds = ["login", "fcre", "dcre", "fmod", "fmov", "dmov", "fdel", "ddel", "logout"];
  for (const kind of kinds) feed.publish({ kind, path: kind.startsWith("log") ? "" : "/a" });
  for (const one of heard) {
    assert.deepEqual((await one.upTo("logout")).map((line) => line.split(" ")[0]), kinds);
    assert.deepEqual(one.packets.map((packet) => readPacket(packet).id), [...Array(10).keys()]);
  }
  await publisher.close();
  assert.deepEqual(log.lines.map(({ to }) => to), ["255.255.255.255:12250"]);
});

test("fce events, ignore names and ignore directories leave events out", async () => {
  assert.deepEqual(await play([], ["fcre /v/.DS_Store", "fcre /v/a"]), ["fcre /v/a"]);
  const settings = [
    "fce events = fcre, fmov, logout",
    "fce ignore names = x,y",
    "fce ignore directories = /v/tmp/,/w",
  ];
  const script = ["dcre /v/d", "fcre /v/y", "fcre /v/tmp/a", "fcre /v/tmp2/a", "fcre /v/.DS_Store"];
  assert.deepEqual(
    await play(settings, [...script, "fmov /v/tmp/b /w/a", "fmov /v/tmp/c /v/a"]),
    ["fcre /v/tmp2/a", "fcre /v/.DS_Store", "fmov /v/tmp/c"],
  );
});

test("a held modification is sent once, and before the file is deleted or moved", async () => {
  const saves = ["fmod /a", "fmod /b", "fmod /a", "fmod /d/c", "fcre /e"];
  assert.deepEqual(
    await play([], [...saves, "other fdel /a", "dmov /f /d"]),
    ["fcre /e", "fmod /a", "fdel /a", "fmod /d/c", "dmov /f", "fmod /b"],
  );
  assert.deepEqual(await play(["fce holdfmod = 0"], saves), saves);
});

test("a held modification goes out by itself, at the session's end, or at the server's", async () => {
  const heard = await listener();
  const publisher = new ChangePublisher(options([heard.line, "fce holdfmod = 1"]), recordingLog());
  const [first, second] = [1, 2].map((pid) => publisher.open({ pid, user: "ann" }));
  first.publish({ kind: "fmod", path: "/a" });
  await heard.upTo("fmod /a");
  publisher.configure(options([heard.line, "fce holdfmod = 3600"]));
  second.publish({ kind: "fmod", path: "/c" });
  first.publish({ kind: "fmod", path: "/b" });
  first.close();
  assert.deepEqual(await heard.upTo("fmod /b"), ["fmod /a", "fmod /b"]);
  await publisher.close();
  await heard.upTo("fmod /c");
});

test("fce coalesce tells of a folder instead of its contents", async () => {
  const made = ["dcre /d", "dcre /d/e", "fcre /d/e/f", "fmod /d/e/f", "fcre /dx", "fmod /dx"];
  const deleted = ["fdel /g", "fdel /d/e/f", "ddel /d/e", "ddel /d", "dcre /g"];
  const after = (word) =>
    play([`fce coalesce = ${word}`, "fce holdfmod = 0"], [...made, ...deleted]);
  assert.deepEqual(await after("create"), ["dcre /d", "fmod /dx", ...deleted]);
  assert.deepEqual(await after("delete"), [...made, "fdel /g", "ddel /d", "dcre /g"]);
  assert.deepEqual(await after("all"), ["dcre /d", "fmod /dx", "fdel /g", "ddel /d", "dcre /g"]);
});

test("fce sendwait spaces the datagrams without holding up the session", async () => {
  const heard = await listener();
  const publisher = new ChangePublisher(options([heard.line, "fce sendwait = 50"]), recordingLog());
  const feed = publisher.open({ pid: 1, user: "ann" });
  const began = performance.now();
  for (const name of "abcd") feed.publish({ kind: "fcre", path: `/${name}` });
  assert.equal(heard.packets.length, 0);
  await heard.upTo("fcre /d");
  assert.ok(heard.times.at(-1) - began >= 190);
  await publisher.close();
});

test("the notify script gets each event as arguments, in order and byte for byte", async () => {
  const folder = await Deno.makeTempDir();
  const script = `#!/bin/sh\nprintf '%s|' "$@" >> ${folder}/log\n`;
  await Deno.writeTextFile(`${folder}/notify`, script, { mode: 0o755 });
  const log = recordingLog();
  const publisher = new ChangePublisher(options([`fce notify script = ${folder}/notify -x`]), log);
  const feed = publisher.open({ pid: 7, user: "o'neil" });
  const awkward = `/a b'"$(touch ${folder}/ran)\`;\\n\n`;
  feed.publish({ kind: "fmov", path: awkward, source: "/-*" });
  feed.publish({ kind: "fdel", path: `/\udce9${awkward}` });
  const expected = "-x|-v|2|-e|FCE_CONN_START|-i|0|-p|7|-u|o'neil|" +
    `-x|-v|2|-e|FCE_FILE_MOVE|-i|1|-P|${awkward}|-p|7|-u|o'neil|-S|/-*|` +
    `-x|-v|2|-e|FCE_FILE_DELETE|-i|2|-P|/\xe9${awkward}|-p|7|-u|o'neil|`;
  const written = async () =>
    String.fromCharCode(...await Deno.readFile(`${folder}/log`).catch(() => []));
  await until("three runs", async () => (await written()).length >= expected.length);
  assert.equal(await written(), expected);
  await assert.rejects(Deno.stat(`${folder}/ran`));

  publisher.configure(options([`fce notify script = ${folder}/missing`]));
  feed.publish({ kind: "fdel", path: "/a" });
  await until("the warning", () => log.lines.some(({ cause }) => cause === "it was not found"));
  await publisher.close();
  await Deno.remove(folder, { recursive: true });
});

Deno.test("only well-formed events pass from a session", () => {
  assert.ok(isChangeEvent({ kind: "fmov", path: "/a", source: "/b" }));
  const bad = [null, "fmod", { kind: "start", path: "" }, { kind: "fmod" }, {
    kind: "fmod",
    path: "\0",
  }];
  for (const value of bad) assert.ok(!isChangeEvent(value));
});
