// Netatalk's own test programs against afpd. AFPD_TEST_MODES may add portable or netatalk.
import assert from "node:assert/strict";
import { passwd } from "../login/support.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { run } from "../support/run.ts";
import { freePort, startServer } from "../support/server.ts";

const MODES = Deno.env.get("AFPD_TEST_MODES")?.split(",") ?? ["system"];
const PASSWORD = "afp-pass";
const users = ["atalk1", "atalk2"].map((name) => ({ name, password: PASSWORD }));
/** The suite expects these two of the extension map, and a fallback. */
const EXTENSIONS = '.pdf "PDF " "CARO"\n.doc "WDBN" "MSWD"\n. "????" "????"\n';

function start(mode, global = {}, volume = {}) {
  const options = { "valid users": "atalk1 atalk2", ...volume };
  return startServer({
    mode,
    users,
    global: {
      "uam list": "uams_dhx2.so uams_clrtxt.so uams_guest.so",
      ...mode !== "netatalk" && { "weak uam hosts": "127.0.0.1" },
      "extmap file": "/etc/extmap.conf",
      ...global,
    },
    volumes: { test1: options, test2: options },
    prepare({ folders, users: { atalk1 } }) {
      Deno.writeTextFileSync("/etc/extmap.conf", EXTENSIONS);
      for (const folder of Object.values(folders)) {
        Deno.chownSync(folder, atalk1.uid, atalk1.gid);
        Deno.chmodSync(folder, 0o2775);
      }
    },
  });
}

const address = ({ port }) => ["-h", "127.0.0.1", "-p", `${port}`, "-u", "atalk1", "-w", PASSWORD];

/** Prints the score, and the tests that did not pass. */
async function spectest(server, flags, second = ["-d", "atalk2", "-S", "test2"]) {
  const first = ["-s", "test1", "-c", server.folders.test1];
  const args = ["-C", ...address(server), ...first, ...second, ...flags];
  const { code, stdout } = await run("afp_spectest", args, { check: false });
  const count = (word) => stdout.match(RegExp(`${word}:\\s+(\\d+)`, "i"))?.[1];
  const score = ["Passed", "Failed", "Not tested", "Skipped"].map((word) =>
    `${count(word)} ${word}`
  );
  console.log(`${server.mode} ${flags.join(" ")}: ${score.join(", ").toLowerCase()}`);
  console.log([...new Set(stdout.match(/^.* - (FAILED|NOT TESTED).*/gm))].join("\n"));
  if (server.mode !== "system") return;
  assert.equal(code, 0, server.log().slice(-2000));
  assert.ok(count("Passed") > 0);
}

for (const mode of MODES) {
  const check = (name, fn) => testNeeding(["root", "afp_spectest"], `${mode}: ${name}`, fn);
  const runs = [["-7 -L", { "afp read locks": true }], ["-4"], ["-2"], ["-7 -a", {}, { ea: "ad" }]];
  for (const [flags, global, volume] of runs) {
    check(`afp_spectest ${flags}`, async () => {
      await using server = await start(mode, global, volume);
      await spectest(server, flags.split(" "));
    });
  }

  check("afp_spectest, read-only", async () => {
    await using server = await start(mode, {}, { rolist: "atalk1 atalk2" });
    await run("sh", ["-c", "echo 1 > first.txt; echo 2 > second.txt; mkdir third"], {
      cwd: server.folders.test1,
    });
    await spectest(server, ["-7", "-f", "Readonly_test"]);
  });

  check("afp_spectest, ACL lifecycle", async () => {
    await using server = await start(mode);
    // The test looks for the volume's folder there.
    const bind = 'mount -t tmpfs tmpfs /mnt; mkdir /mnt/afpshare; mount --bind "$0" /mnt/afpshare';
    await run("sh", ["-ec", bind, server.folders.test1]);
    await spectest(server, ["-7", "-f", "FPSetACL_test"]);
  });

  // Each waits for three minutes, so they run side by side.
  check(
    "afp_spectest, sleep",
    () =>
      Promise.all(["test223", "test224", "test239"].map(async (name, at) => {
        await new Promise((go) => setTimeout(go, at * 5000));
        await using server = await start(mode);
        await spectest(server, ["-7", "-f", name], []);
      })),
  );
}

testNeeding(["root", "afp_logintest"], "afp_logintest passes with every method on", async () => {
  const methods = "dhx2 dhx srp randnum clrtxt guest".replace(/\w+/g, "uams_$&.so");
  await using server = await start("system", { "uam list": methods });
  await passwd(server, ["add", "atalk1"], `${PASSWORD}\n`);
  const { code, stdout } = await run("afp_logintest", ["-C", "-7", ...address(server)], {
    check: false,
  });
  console.log(stdout);
  assert.equal(code, 0, server.log());
  assert.doesNotMatch(stdout, / - (SKIPPED|FAILED|NOT TESTED)/);
});

for (const version of [1, 2]) {
  testNeeding(["root", "fce_listen"], `fce_listen decodes version ${version}`, async () => {
    const port = freePort();
    const listener = startProcess([
      "stdbuf",
      "-oL",
      "fce_listen",
      "-h",
      "127.0.0.1",
      "-p",
      `${port}`,
    ]);
    await using server = await start("system", {
      "fce listener": `127.0.0.1:${port}`,
      "fce version": version,
    });
    const { client, volume } = await server.mount();
    await volume.writeFile("café", "text");
    await volume.rename("café", "moved");
    await client.close();
    await listener.printed(/FCE_LOGOUT/, { seconds: 5 }).finally(() => listener.stop());
    console.log(listener.output());
    assert.match(
      listener.output(),
      /FCE_LOGIN[^]*FCE_FILE_CREATE.*test1\/café[^]*FCE_FILE_MOVE.*test1\/moved/,
    );
  });
}
