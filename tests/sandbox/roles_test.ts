// Each role under its real confinement: what it needs works, and nothing else does.
import assert from "node:assert/strict";
import { ROLES } from "../../src/sandbox/policy.ts";
import { isolated, testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";
import { assertConfined, descriptorsOf, probe, threadsOf } from "./support.ts";

const REPOSITORY = new URL("../..", import.meta.url);
const OWN = "/srv/own", SHOWN = "/srv/shown", OTHER = "/srv/other";
const GRANTED_PORT = 20001, OTHER_PORT = 20002;
const USER = { uid: 4321, gid: 4321, groups: [4321, 4400] };
const ROOT = { uid: 0, gid: 0, groups: [0] };
const VOLUMES = { write: [OWN], read: [SHOWN] };
const ALL = "deno libc worker", READERS = `${ALL} pool`;

// All is open to everyone, so that each refusal is the sandbox's.
if (isolated) {
  for (const folder of [OWN, SHOWN, OTHER]) {
    Deno.mkdirSync(folder);
    Deno.writeTextFileSync(`${folder}/file`, "text");
    Deno.chownSync(`${folder}/file`, USER.uid, USER.gid);
    Deno.chmodSync(`${folder}/file`, 0o666);
    Deno.chmodSync(folder, 0o777);
  }
  Deno.symlinkSync(OTHER, `${OWN}/link`);
  for (const port of [GRANTED_PORT, OTHER_PORT]) {
    const listener = Deno.listen({ hostname: "127.0.0.1", port });
    listener.unref();
    (async () => {
      for await (const connection of listener) connection.close();
    })();
  }
}

const otherVolume = (allowed) => [
  [READERS, "read", `${OTHER}/file`, allowed],
  [ALL, "write", `${OTHER}/file`, allowed],
];
const theRest = (allowed) => [
  [READERS, "read", "/etc/shadow", allowed],
  [ALL, "connect", OTHER_PORT, allowed],
  [ALL, "run", null, allowed],
  ["libc", "signal", Deno.pid, allowed],
];
const NOTHING = [
  ...otherVolume(false),
  ...theRest(false),
  ["libc", "fastOpen", OTHER_PORT, false],
  ["libc", "replaceItself", null, false],
  ["libc", "becomeRoot", null, false],
  ["libc", "newNamespace", null, false],
];
const SESSION = [
  ...NOTHING,
  ["libc worker pool", "read", `${SHOWN}/file`, true],
  ["libc worker", "write", `${OWN}/file`, true],
  [ALL, "write", `${SHOWN}/file`, false],
  [READERS, "read", `${OWN}/link/file`, false],
  [READERS, "read", "/etc/passwd", false],
  ["deno", "read", `${OWN}/file`, false],
  ["deno", "dlopen", null, false],
];

const CASES = {
  gate: { expect: [...NOTHING, [READERS, "read", "/etc/passwd", false]] },
  announcer: { expect: [...NOTHING, [READERS, "read", "/etc/passwd", false]] },
  session: { needs: VOLUMES, expect: SESSION },
  verifier: {
    needs: { read: [`${SHOWN}/file`] },
    expect: [...NOTHING, ["libc", "read", `${SHOWN}/file`, true], [
      ALL,
      "read",
      "/etc/passwd",
      false,
    ]],
  },
  catalog: {
    needs: { write: [OWN] },
    expect: [...NOTHING, [ALL, "write", `${OWN}/file`, true], [ALL, "read", "/etc/passwd", false]],
  },
  directory: {
    needs: { connect: [`127.0.0.1:${GRANTED_PORT}`] },
    expect: [...NOTHING, [ALL, "connect", GRANTED_PORT, true], [ALL, "read", "/etc/passwd", true]],
  },
  "system-verifier": {
    identity: null,
    expect: [
      ...otherVolume(false),
      ["libc", "read", "/etc/shadow", true],
      [ALL, "write", "/etc/shadow", false],
      ["libc", "run", null, true],
      ["libc", "newNamespace", null, false],
    ],
  },
  monitor: {
    identity: null,
    expect: [
      ["libc", "run", null, true],
      ["libc worker", "makeDevice", `${OWN}/device`, false],
      ["libc worker", "newNamespace", null, false],
    ],
  },
};

testNeeding(["root"], "unconfined, the probe gets all that it tries", async () => {
  await using _ = await probe({
    confined: false,
    flags: ["-A"],
    expect: [
      ...otherVolume(true),
      ...theRest(true),
      ["libc", "fastOpen", OTHER_PORT, true],
      ["libc", "becomeRoot", null, true],
      ["libc", "makeDevice", `${OTHER}/device`, true],
      ["libc", "chmod", `${SHOWN}/file`, true],
      ["libc", "newNamespace", null, true],
      ["deno", "dlopen", null, true],
    ],
  });
});

for (const role of ROLES) {
  testNeeding(["root"], `the ${role} has what it needs and no more`, async () => {
    const setup = { role, identity: USER, ...CASES[role] };
    assert.ok(setup.expect, "a new role needs a case here");
    await using process = await probe(setup);
    assert.deepEqual(process.layers.filter(({ on }) => !on), []);
    if (setup.identity) assertConfined(process.pid, USER);
    for (const { NoNewPrivs, Seccomp } of threadsOf(process.pid)) {
      assert.deepEqual([NoNewPrivs, Seccomp], ["1", "2"]);
    }
    const files = [...descriptorsOf(process.pid).values()];
    assert.deepEqual(files.filter((target) => /^\/(?!dev\/null$|srv|etc|$)/.test(target)), []);
  });
}

testNeeding(["root"], "roles narrow themselves when started with every permission", async () => {
  for (const role of ["session", "catalog"]) {
    await using _ = await probe({ role, identity: USER, flags: ["-A"], ...CASES[role] });
  }
});

testNeeding(["root"], "an administrator's session is root to its volumes alone", async () => {
  Deno.writeTextFileSync(`${OWN}/private`, "text", { mode: 0o600 });
  Deno.chownSync(`${OWN}/private`, USER.uid, USER.gid);
  const expect = [...SESSION, ["libc", "write", `${OWN}/private`, true]];
  await using process = await probe({ role: "session", identity: ROOT, needs: VOLUMES, expect });
  assertConfined(process.pid, ROOT, 0b11111);
});

testNeeding(["root"], "a jail leads to a folder that the role could not walk to", async () => {
  await run("sh", ["-c", "mkdir -m 700 /srv/closed && mkdir -m 777 /srv/closed/state"]);
  const expect = [...NOTHING, [ALL, "write", "/made", true]];
  const where = { needs: { write: ["/"] }, jail: "/srv/closed/state" };
  await using process = await probe({ role: "catalog", identity: USER, ...where, expect });
  assert.equal(Deno.statSync("/srv/closed/state/made").uid, USER.uid);
  assert.ok(![...descriptorsOf(process.pid).values()].some((path) => path.startsWith("/proc")));
});

testNeeding(["root"], "a session with only read-only volumes cannot change a mode", async () => {
  const expect = [["libc", "chmod", `${SHOWN}/file`, false]];
  await using _ = await probe({
    role: "session",
    identity: USER,
    needs: { read: [SHOWN] },
    expect,
  });
});

testNeeding(["root", "setpriv"], "without root, all but the change of user applies", async () => {
  await run("mkdir", ["-p", "/srv/copy/tests"]);
  await run("cp", ["-r", "src", "permissions.json", "deno.json", "/srv/copy"], { cwd: REPOSITORY });
  await run("cp", ["-r", "tests/sandbox", "/srv/copy/tests"], { cwd: REPOSITORY });
  await run("cp", [Deno.execPath(), "/srv/copy/deno"]);
  const capability = "+net_bind_service";
  await using process = await probe({
    role: "session",
    identity: { uid: 1, gid: 1, groups: [] },
    needs: VOLUMES,
    expect: SESSION,
    flags: ["-A"],
    script: "/srv/copy/tests/sandbox/probe.ts",
    env: { DENO_DIR: `${OWN}/cache` },
    wrap: [
      ...["setpriv", `--reuid=${USER.uid}`, `--regid=${USER.gid}`, `--groups=${USER.groups}`],
      ...[`--inh-caps=${capability}`, `--ambient-caps=${capability}`],
      ...["sh", "-c", 'shift; exec /srv/copy/deno "$@"', "sh"],
    ],
  });
  assertConfined(process.pid, USER);
  assert.deepEqual(process.layers.filter(({ on }) => !on).map(({ name }) => name), [
    "user switching",
  ]);
});

const strace = (output, calls, fault) => [
  ...["strace", "-f", "-qq", "-o", output, "-e", `trace=${calls}`],
  ...fault ? ["-e", `inject=${calls}:${fault}`] : [],
];

testNeeding(["root", "strace"], "every thread enters Landlock, the runtime's own too", async () => {
  const wrap = strace("/srv/trace", "landlock_restrict_self");
  await using process = await probe({ role: "session", identity: USER, needs: VOLUMES, wrap });
  const trace = Deno.readTextFileSync("/srv/trace");
  const entered = [...trace.matchAll(/^(\d+) .*landlock_restrict_self.* = 0$/gm)].map((m) => m[1]);
  const threads = threadsOf(process.pid);
  assert.ok(threads.some(({ Name }) => Name.startsWith("V8")));
  assert.deepEqual(threads.filter(({ Pid }) => !entered.includes(Pid)).map(({ Name }) => Name), []);
});

for (
  const [lacking, call, expect] of [
    ["Landlock", "landlock_create_ruleset", theRest(false)],
    ["seccomp", "seccomp", [...otherVolume(false), ...theRest(false)]],
  ]
) {
  testNeeding(
    ["root", "strace"],
    `without ${lacking}: it is reported, and the rest holds`,
    async () => {
      const wrap = strace("/dev/null", call, "error=ENOSYS");
      await using process = await probe({
        role: "session",
        identity: USER,
        needs: VOLUMES,
        wrap,
        expect,
      });
      const [off, ...others] = process.layers.filter(({ on }) => !on);
      assert.deepEqual([off.name, others], [lacking, []]);
      assert.match(off.detail, /the kernel does not offer it; it needs/);
    },
  );
}

testNeeding(["root", "strace"], "a drop that fails is fatal", async () => {
  const session = { role: "session", identity: USER };
  const failing = (call) => ({ ...session, wrap: strace("/dev/null", call, "error=EPERM") });
  await assert.rejects(probe(failing("setresuid")), /taking uid 4321: EPERM/);
  await assert.rejects(probe(failing("landlock_restrict_self")), /on another thread: EPERM/);
  const identity = { ...USER, uid: 0xffffffff };
  await assert.rejects(probe({ ...session, identity }), /4294967295 is not a user's/);
});
