// Each way to install afpd, outside the checkout, until it serves a file to gvfs.
import assert from "node:assert/strict";
import { join } from "node:path";
import { addUser } from "../support/accounts.ts";
import { GVFS_NEEDS, withGvfs } from "../support/gvfs.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { run } from "../support/run.ts";
import { REPOSITORY } from "../support/server.ts";

const inRepository = { cwd: REPOSITORY };
const ROUND_TRIP = 'echo "by gvfs" | gio save "$V/note"; gio cat "$V/note"';

function scratch(name) {
  const folder = join(Deno.makeTempDirSync(), name);
  Deno.mkdirSync(folder);
  Deno.chmodSync(folder, 0o777);
  return folder;
}

async function servesGvfs(command) {
  const folder = scratch("Share");
  const argv = [command, "share", folder, "--listen", "127.0.0.1", "--state", scratch("state")];
  const server = startProcess(argv, { cwd: "/" });
  try {
    const [, user, password] = await server.printed(/^afp:\/\/(\w+):(\w+)@[^]*^Ready$/m);
    assert.match(server.output(), /system mode/);
    assert.equal(
      (await withGvfs({ user, password, volume: "Share" }, ROUND_TRIP)).stdout,
      "by gvfs\n",
    );
    assert.equal(Deno.readTextFileSync(`${folder}/note`), "by gvfs\n");
  } finally {
    assert.equal((await server.stop()).code, 0, server.output());
  }
}

/** npm needs its registry, so it runs on the network that this test's namespace was made from. */
const npm = (args, options) =>
  run("nsenter", [`--net=${Deno.env.get("AFPD_OUTER_NETWORK")}`, "npm", ...args], options);

async function installed(source, ...flags) {
  const prefix = scratch("prefix");
  // The command keeps a copy of its code there.
  await run("sh", ["-c", "mkdir -p ~root/.cache/afpd && mount -t tmpfs tmpfs ~root/.cache/afpd"]);
  const quiet = ["--prefer-offline", "--no-audit", "--no-fund"];
  // With no compiler to be found, the optional Kerberos client cannot be built.
  const env = { CC: "false", CXX: "false", MAKE: "false" };
  await npm(["install", "--prefix", prefix, ...quiet, ...flags, source], { cwd: prefix, env });
  return prefix;
}

testNeeding([...GVFS_NEEDS, "npm"], "the tarball installs globally, and serves", async () => {
  const folder = scratch("pack");
  const { stdout } = await run(
    "npm",
    ["pack", "--silent", "--pack-destination", folder],
    inRepository,
  );
  await servesGvfs(`${await installed(join(folder, stdout.trim()), "--global")}/bin/afpd`);
});

testNeeding([...GVFS_NEEDS, "npm", "git"], "a git URL installs, and serves", async () => {
  const clone = scratch("afpd");
  const copy =
    'git ls-files -zco --exclude-standard | tar --null -T - --ignore-failed-read -c | tar -x -C "$0"; ' +
    'cd "$0"; git init -q; git add -A; git -c user.name=test -c user.email=test@invalid commit -qm all';
  await run("sh", ["-ec", copy, clone], inRepository);
  await servesGvfs(`${await installed(`git+file://${clone}`)}/node_modules/.bin/afpd`);
});

testNeeding(GVFS_NEEDS, "deno install works from a checkout", async () => {
  const root = scratch("deno");
  const args = ["install", "--global", "--root", root, "-A", "--config", "deno.json", "afpd.ts"];
  await run(Deno.execPath(), args, inRepository);
  const path = Deno.env.get("PATH");
  Deno.env.set("PATH", `${join(Deno.execPath(), "..")}:${path}`);
  await servesGvfs(`${root}/bin/afpd`).finally(() => Deno.env.set("PATH", path));
});

testNeeding(
  [...GVFS_NEEDS, "dpkg-deb", "systemd-analyze"],
  "the .deb installs, and serves",
  async () => {
    const layer = scratch("usr");
    const overlay =
      `mkdir upper work && mount -t overlay overlay /usr -o lowerdir=/usr,upperdir=upper,workdir=work`;
    await run("sh", ["-c", overlay], { cwd: layer });
    const { stdout: file } = await run("node", ["scripts/deb.mjs", scratch("dist")], inRepository);
    await run("dpkg", ["--force-unsafe-io", "--no-triggers", "--install", file.trim()]);

    const verified = await run("systemd-analyze", ["verify", "--man=no", "afpd.service"]);
    assert.doesNotMatch(verified.stdout + verified.stderr, /afpd/);

    const { password, uid } = await addUser("dora", "dora-pw");
    const folder = scratch("Share");
    await run("chmod", ["755", join(folder, "..")]);
    const sample = Deno.readTextFileSync("/usr/share/doc/afpd/examples/afp.conf");
    Deno.writeTextFileSync(
      "/etc/afp.conf",
      `${sample}\nzeroconf = no\n[Share]\npath = ${folder}\n`,
    );
    const init = (action) => run("/etc/init.d/afpd", [action], { clearEnv: true });
    await init("start");
    assert.equal(
      (await withGvfs({ user: "dora", password, volume: "Share" }, ROUND_TRIP)).stdout,
      "by gvfs\n",
    );
    assert.equal(Deno.statSync(`${folder}/note`).uid, uid);
    assert.match((await init("reload")).stdout, /Reloaded/);
    assert.match(Deno.readTextFileSync("/var/log/afpd.log"), /PAM, service afpd/);
    assert.match(
      (await run("pgrep", ["-a", "-u", "afpd"])).stdout,
      /\/usr\/lib\/afpd\/deno .*--role gate/,
    );

    await run("dpkg", ["--no-triggers", "--purge", "afpd"]);
    assert.equal((await run("pgrep", ["-f", "/usr/lib/afpd/deno"], { check: false })).stdout, "");
  },
);
