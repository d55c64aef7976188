// Starting the server as a user does, and what it says when it cannot start.
import { deepStrictEqual, doesNotMatch, match, notStrictEqual, ok, strictEqual } from "node:assert";
import { join } from "node:path";
import { AfpClient, getStatus } from "../../src/client/mod.ts";
import { names, outcome, refused, text } from "../protocol/suite.ts";
import { addUser } from "../support/accounts.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { run } from "../support/run.ts";
import { afpdCommand, freePort, MODES, REPOSITORY } from "../support/server.ts";
import { afpd } from "./support.ts";

const LOGIN_LINE = /^afp:\/\/([\w.-]+):([\w.-]+)@([^\s/@]+):(\d+)\/([\w.-]+)$/m;
const NOBODY = 65534;

const test = (name, fn) => testNeeding(["root"], name, fn);

function folder(owner) {
  const parent = Deno.makeTempDirSync();
  Deno.chmodSync(parent, 0o755);
  Deno.mkdirSync(join(parent, "Photos"));
  if (owner) Deno.chownSync(join(parent, "Photos"), owner.uid, owner.gid);
  return join(parent, "Photos");
}

/** Starts a command that prints an afp:// line, and mounts the volume with that line alone. */
async function shared(argv, options) {
  const process = startProcess(argv, options);
  try {
    await process.printed(/^Ready$/m);
    const [, user, password, host, port, name] = await process.printed(LOGIN_LINE, { seconds: 5 });
    const at = { hostname: host.replace(/^\[|\]$/g, ""), port: Number(port) };
    const client = await AfpClient.connect(at);
    await client.login({ user, password, uam: "DHX2" });
    const volume = await client.openVolume(name);
    const stop = async () => {
      await client.close();
      await process.stop();
    };
    return { process, at, user, password, volume, [Symbol.asyncDispose]: stop };
  } catch (error) {
    await process.stop();
    throw new Error(`${error.message}\n${process.output()}`);
  }
}

const share = (mode, path) => afpdCommand(mode, ["share", path, "--state", Deno.makeTempDirSync()]);

test("npm start prints an afp:// line with which a file is stored and read", async () => {
  // The clone lies under a folder that only root may enter, as /root is.
  const clone = join(Deno.makeTempDirSync(), "afpd");
  Deno.mkdirSync(clone);
  const files = ["afpd.ts", "deno.json", "package.json", "package-lock.json", "permissions.json"];
  await run("cp", ["-r", ...files, "src", "scripts", "bin", clone], { cwd: REPOSITORY });
  Deno.symlinkSync(join(REPOSITORY, "node_modules"), join(clone, "node_modules"));
  // npm does not pass signals on to every shell, so the script that it would run is run itself.
  const script = JSON.parse(Deno.readTextFileSync(join(clone, "package.json"))).scripts.start;
  await using server = await shared(script.split(" "), { cwd: clone });
  strictEqual(server.at.port, 548);
  await server.volume.writeFile("hello.txt", "Hello");
  strictEqual(text(await server.volume.readFile("hello.txt")), "Hello");
  strictEqual(Deno.readTextFileSync(join(clone, "share", "hello.txt")), "Hello");
  notStrictEqual(Deno.statSync(join(clone, "share", "hello.txt")).uid, 0);
});

test("--allow-net --allow-read=/srv alone serves /srv read-only, and nothing else", async () => {
  await run("mount", ["-t", "tmpfs", "-o", "mode=755", "tmpfs", "/srv"]);
  Deno.writeTextFileSync("/srv/note.txt", "A note");
  Deno.symlinkSync("/etc", "/srv/etc");
  Deno.symlinkSync("/etc/passwd", "/srv/passwd");
  const argv = [Deno.execPath(), "run", "--allow-net", "--allow-read=/srv", "afpd.ts"];
  // On a terminal, Deno would ask for each permission that the server tried to use.
  const onTerminal = ["script", "-qec", `stty -onlcr; exec ${argv.join(" ")}`, "/dev/null"];
  await using server = await shared(onTerminal, { cwd: REPOSITORY, stdin: "piped" });
  const { volume, process } = server;
  deepStrictEqual(names(await volume.list()), ["etc", "note.txt", "passwd"]);
  strictEqual(text(await volume.readFile("note.txt")), "A note");
  await refused(volume.createFile("new"), "VolLocked");
  notStrictEqual(await outcome(volume.readFile("etc/passwd")), "NoErr");
  notStrictEqual(await outcome(volume.enumerate("etc")), "NoErr");
  doesNotMatch(await volume.readFile("passwd").then(text, String), /root:/);
  doesNotMatch(process.output(), /Deno requests|Allow\?/);
  match(process.output(), /--allow-write/, "the report names the flag for writing");
  match(process.output(), /--allow-ffi/, "the report names the flags for system mode");
});

for (const mode of MODES) {
  test(`${mode}: afpd share lets in its own login and no other`, async () => {
    const owner = await addUser("olive", "olive-pw");
    const path = folder(owner);
    let first;
    {
      await using server = await shared(share(mode, path));
      first = server.password;
      ok(first.length >= 16);
      await server.volume.writeFile("mine", "1");
      const { uid } = Deno.statSync(join(path, "mine"));
      strictEqual(uid, mode === "system" ? owner.uid : Deno.uid());
      deepStrictEqual((await getStatus(server.at)).uams, ["DHX2"]);
      await getStatus({ hostname: "::1", port: server.at.port });
      const others = [{}, { user: server.user, password: "x" }, { user: "olive", ...owner }];
      for (const credentials of others) {
        await using client = await AfpClient.connect(server.at);
        notStrictEqual(await outcome(client.login(credentials)), "NoErr");
      }
    }
    await using again = await shared(share(mode, path));
    notStrictEqual(again.password, first);
  });

  test(`${mode}: a user who may not bind 548 gets 10548, and acts as that user`, async () => {
    const user = await addUser("una", "una-pw");
    const path = folder(user);
    const home = folder(user);
    const become = ["setpriv", `--reuid=${user.uid}`, `--regid=${user.gid}`, "--clear-groups"];
    await using server = await shared([...become, ...afpdCommand(mode, ["share", path])], {
      cwd: "/",
      clearEnv: true,
      env: { HOME: home, PATH: Deno.env.get("PATH"), NO_COLOR: "1" },
    });
    strictEqual(server.at.port, 10548);
    await server.volume.writeFile("mine", "1");
    strictEqual(Deno.statSync(join(path, "mine")).uid, user.uid);
    ok(Deno.statSync(join(home, ".local/state/afpd")).isDirectory);
  });

  test(`${mode}: a start that fails says why on one line`, async (t) => {
    const path = folder();
    const file = join(path, "..", "afp.conf");
    using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const conf = (global, volume = `path = ${path}`) => {
      Deno.writeTextFileSync(file, `[Global]\nzeroconf = no\n${global}\n[V]\n${volume}\n`);
      return ["-F", file];
    };
    const cases = {
      "a port in use": [
        () => conf(`afp listen = 127.0.0.1:${taken.addr.port}`),
        new RegExp(`${taken.addr.port}.*in use`),
      ],
      "an address of another host": [
        () => conf(`afp listen = 192.0.2.1:${freePort()}`),
        /192\.0\.2\.1.*no such address/,
      ],
      "a wrong value": [() => conf("max connections = many"), /afp\.conf:3\b.*max connections/],
      "a missing afp.conf": [() => ["-F", `${file}.gone`], /afp\.conf\.gone/],
      "a missing folder": [() => ["share", `${path}/gone`], /Photos\/gone/],
      "a file to share": [() => ["share", file], /afp\.conf.*not a (folder|directory)/i],
      "no folder to share": [() => ["share"], /share/],
      "an unknown flag": [() => ["--frobnicate"], /--frobnicate/],
    };
    for (const [name, [args, expected]] of Object.entries(cases)) {
      await t.step(name, async () => {
        const state = ["--state", join(path, "..", "state")];
        const signal = AbortSignal.timeout(30_000);
        const { code, stderr } = await afpd([...args(), ...state], { mode, signal });
        ok(code === 1 || code === 2, `exit code ${code}`);
        match(stderr, expected);
        strictEqual(stderr.trim().split("\n").length, 1, stderr);
      });
    }
  });
}

test("a folder of root's is shared as nobody", async () => {
  const path = folder();
  Deno.chmodSync(path, 0o777);
  await using server = await shared(share("system", path));
  await server.volume.writeFile("theirs", "1");
  strictEqual(Deno.statSync(join(path, "theirs")).uid, NOBODY);
});

test("without -F, /etc/afp.conf is used", async () => {
  const port = freePort();
  const global = `afp listen = 127.0.0.1:${port}\nserver name = Found\nzeroconf = no`;
  Deno.writeTextFileSync("/etc/afp.conf", `[Global]\n${global}\n[V]\npath = ${folder()}\n`);
  const process = startProcess(afpdCommand("system", ["-d"]));
  try {
    await process.printed(new RegExp(`^Listening on 127.0.0.1:${port}$[^]*^Ready$`, "m"));
    strictEqual((await getStatus({ hostname: "127.0.0.1", port })).name, "Found");
    doesNotMatch(process.output(), /afp:\/\/.*@/);
  } finally {
    Deno.removeSync("/etc/afp.conf");
    strictEqual((await process.stop("SIGINT")).code, 0);
  }
});

test("without --allow-net the flag is named", async () => {
  const { code, stderr } = await afpd(["share", folder()], { denoFlags: ["--allow-read"] });
  strictEqual(code, 1);
  match(stderr, /^afpd: .*--allow-net.*\n$/);
});

Deno.test("--version, --help and an unknown command", async () => {
  match((await afpd(["--version"])).stdout, /^afpd \d+\.\d+\.\d+\n$/);
  match((await afpd(["--help"])).stdout, /^ {2}share +Share one folder/m);
  match((await afpd(["share", "--help"])).stdout, /^Usage: afpd share /);
  const { code, stderr } = await afpd(["serve-up"]);
  deepStrictEqual([code, stderr], [2, 'afpd: there is no command "serve-up"; see afpd --help\n']);
});
