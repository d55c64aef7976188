// `afpd doctor` and `afpd check` on a real host.
import assert from "node:assert/strict";
import { afpd, withServer } from "../server/support.ts";
import { run } from "../support/run.ts";
import { freePort } from "../support/server.ts";

withServer("doctor", { modes: ["system"], start: false }, async (server, step) => {
  const args = ["-F", server.configPath, "--state", server.state];

  await step("a sound configuration has no error", async () => {
    const { code, stdout } = await afpd(["doctor", ...args]);
    assert.equal(code, 0, stdout);
    for (const word of ["Landlock", "seccomp", "PAM", "Volume Share"]) {
      assert.match(stdout, RegExp(word));
    }
  });

  await step("each fault is named, with its remedy", async () => {
    const bare = `${server.root}/bare`;
    Deno.mkdirSync(bare);
    await run("mount", ["-t", "ramfs", "ramfs", bare]);
    await server.configure({
      global: {
        "uam list": "uams_dhx2.so uams_gss.so",
        "k5 keytab": "/etc/missing.keytab",
        "ldap uri": `ldap://127.0.0.1:${freePort()}`,
        "ldap userbase": "dc=test",
        "ldap groupbase": "dc=test",
        "ldap name attr": "uid",
        "ldap group attr": "cn",
        "ldap uuid attr": "entryUUID",
      },
      volumes: {
        Gone: { path: `${server.root}/gone` },
        Bare: { path: bare, ea: "sys" },
        Backups: { "time machine": true, "read only": true, "valid users": "nosuchuser" },
      },
    });
    const { code, stdout } = await afpd(["doctor", "--json", ...args]);
    assert.equal(code, 1);
    const faults = JSON.parse(stdout).topics.flatMap(({ title, observations }) =>
      observations.filter(({ remedy }) => remedy).map(({ text }) => `${title}: ${text}`)
    ).join("\n");
    for (
      const fault of [
        /^Kerberos: .*missing\.keytab/m,
        /^LDAP: /m,
        /^Volume Gone: /m,
        /^Volume Bare: .*attributes/m,
        /^Volume Bare: .*ACLs/m,
        /^Volume Backups: .*read-only/m,
        /^Volume Backups: .*nosuchuser/m,
      ]
    ) assert.match(faults, fault);
  });

  await step(
    "check gives findings by line, then the volumes, with a limit in MiB and GB",
    async () => {
      await server.configure({
        global: {},
        volumes: { Backups: { "vol size limit": 250000, "time machin": true } },
      });
      const { code, stdout } = await afpd(["check", ...args]);
      assert.equal(code, 0);
      assert.match(
        stdout,
        /afp\.conf:\d+: warning: .*"time machine"[^]*Backups[^]*250,?000 MiB.*262(\.\d+)? GB/,
      );
    },
  );
});
