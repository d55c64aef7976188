// The one binary, as far as it can be tried without Deno's runtime for compiled programs.
import assert from "node:assert/strict";
import { FLAGS, tryOut } from "../../scripts/compile.ts";
import { stage } from "../../scripts/production.mjs";
import { rolesOf, threadsOf } from "../sandbox/support.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { run, until } from "../support/run.ts";
import { REPOSITORY, startServer } from "../support/server.ts";

testNeeding(
  ["root"],
  "every file is embedded, and a result that does not serve is deleted",
  async () => {
    const binary = `${Deno.makeTempDirSync()}/afpd`;
    // With Deno itself for a runtime the result is no afpd, but the list of its files is the real one.
    const { code, stdout, stderr } = await run(Deno.execPath(), ["task", "compile", binary], {
      cwd: REPOSITORY,
      env: { DENORT_BIN: Deno.execPath() },
      check: false,
    });
    assert.equal(code, 1);
    assert.match(stderr, /does not answer --version as afpd; no binary is kept/);
    assert.throws(() => Deno.statSync(binary), Deno.errors.NotFound);
    const listed = stdout + stderr;
    for (const name of ["afpd.ts", "permissions.json", "node_modules"]) {
      assert.ok(listed.includes(name), name);
    }
    // The list folds some folders, so the runtime's own graph is held against the source as well.
    const info = await run(Deno.execPath(), ["info", "--json", "afpd.ts"], { cwd: REPOSITORY });
    const reached = JSON.parse(info.stdout).modules.map(({ local }) => local);
    const files = (await run("find", [`${REPOSITORY}/src`, "-type", "f"])).stdout.trim().split(
      "\n",
    );
    const left = files.filter((file) => !reached.includes(file) && !file.endsWith("/mod.ts"));
    assert.deepEqual(
      left.sort(),
      ["serve.ts", "system/roles/session_main.ts"].map((name) =>
        `${REPOSITORY}/src/server/${name}`
      ),
      "only the other entry points are left out",
    );
    for (const folder of Deno.readDirSync(`${REPOSITORY}/src`)) {
      assert.match(listed, RegExp(`^  .─. ${folder.name}\\b`, "m"));
    }
  },
);

testNeeding(
  ["root"],
  "every role starts from one entry point and one set of flags, and narrows itself",
  async () => {
    const folder = Deno.makeTempDirSync(), binary = `${folder}/afpd`;
    stage(folder);
    const shim = new URL(`as_compiled.ts?binary=${binary}`, import.meta.url);
    const line = `exec ${Deno.execPath()} run ${
      FLAGS.join(" ")
    } --preload '${shim}' ${folder}/afpd.ts "$@"`;
    Deno.writeTextFileSync(binary, `#!/bin/sh\n${line}\n`, { mode: 0o755 });
    await tryOut(binary);

    const volumes = { Share: { preexec: "true", "preexec close": true } };
    await using server = await startServer({ start: false, volumes, global: { zeroconf: true } });
    server.process = startProcess([binary, "-F", server.configPath, "--state", server.state]);
    await server.process.printed(/^Ready$/m);
    const { client, volume } = await server.mount();
    await volume.writeFile("file", "text");
    assert.equal(await client.mapId("user", 0), "root");
    const narrowed = () =>
      new Set(
        rolesOf(server).filter(({ pid }) => threadsOf(pid)[0]?.Seccomp === "2").map(({ role }) =>
          role
        ),
      );
    const roles = ["announcer", "catalog", "directory", "gate", "helper", "session", "verifier"];
    await until("each role", () => roles.every((role) => narrowed().has(role)));
    for (const { pid, role } of rolesOf(server).filter(({ role }) => role === "gate")) {
      assert.match(Deno.readTextFileSync(`/proc/${pid}/cmdline`), /--preload/, role);
    }
  },
);
