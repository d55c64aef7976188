// A member of a real Samba Active Directory domain, set up by the steps of docs/active-directory.md.
import assert from "node:assert/strict";
import { parseConfig } from "../../src/config/mod.ts";
import { uuidText } from "../../src/ldap-uuid/uuid.ts";
import { allow, getfacl, READ } from "../acl/support.ts";
import { afpd, attempt, refused } from "../login/support.ts";
import { volumeNames } from "../server/support.ts";
import { documentedSteps, DOMAIN_NEEDS, joinDomain, startDomain } from "../support/domain.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";
import { startServer } from "../support/server.ts";

const PASSWORD = "User-pass-1";

testNeeding([...DOMAIN_NEEDS, "kinit", "setfacl"], "Active Directory", async (t) => {
  await using domain = await startDomain({
    users: { alice: PASSWORD, bob: PASSWORD },
    groups: { "designers (west)": ["alice"], "design team": ["designers (west)"] },
  });
  await using _member = await joinDomain(domain);
  const steps = documentedSteps();
  await run("sh", ["-ec", steps["Make the folder"]]);
  assert.deepEqual(parseConfig(steps["/etc/afp.conf"]).findings, []);
  await using server = await startServer({ users: [], start: false, global: { "afp port": 548 } });
  const directory = Deno.readTextFileSync(new URL("../../docs/directories.md", import.meta.url))
    .match(/^# Active Directory\n([^]*?)^```/m)[1]
    .replace(/ldaps:\S+/, domain.ldapUri)
    .replace(/(?<=auth dn = ).*/, domain.adminDn).replace(
      /(?<=auth pw = ).*/,
      domain.adminPassword,
    );
  Deno.writeTextFileSync(
    server.configPath,
    `${steps["/etc/afp.conf"]}\n[Global]\nzeroconf = no\n${directory}`,
  );
  await server.start();
  const uidOf = async (name) => Number((await run("id", ["-u", name])).stdout);
  const byPassword = (user, password = PASSWORD) => attempt(server, { user, password });
  const step = async (name, fn) => await t.step(name, fn) || console.log(server.log().slice(-3000));

  await step("a domain user logs in by ticket, and the group rule holds", async () => {
    for (const [user, volumes] of [["alice", "Design"], ["bob", "none"]]) {
      await run("kinit", [user], { input: `${PASSWORD}\n` });
      const { stdout, stderr } = await afpd(["probe", "files.example.test", "--kerberos"]);
      assert.match(stdout, RegExp(`succeeded with Client Krb v2\\nVolumes:? +${volumes}`), stderr);
    }
  });

  await step("and by DHX2, under the domain's uid", async () => {
    await (await (await byPassword("alice")).openVolume("Design")).writeFile("plan", "text");
    assert.equal(Deno.statSync("/srv/design/plan").uid, await uidOf("alice"));
    assert.deepEqual(await volumeNames(await byPassword("bob")), []);
    await refused(byPassword("alice", "Wrong-pass-1"));
  });

  await step("ACLs carry the directory's objectGUID, both ways", async () => {
    const guid = async (kind, name) =>
      (await domain.tool(kind, "show", name)).stdout.match(/^objectGUID: (.*)/m)[1].toUpperCase();
    const [bob, west] = [await guid("user", "bob"), await guid("group", "designers (west)")];
    const volume = await (await byPassword("alice")).openVolume("Design");
    await run("setfacl", ["-m", "u:bob:r,g:designers (west):r", "/srv/design/plan"]);
    const { acl } = await volume.getAcl("plan");
    assert.deepEqual(acl.entries.map(({ uuid }) => uuidText(uuid)), [bob, west]);
    await volume.createFile("second");
    await volume.setAcl("second", {
      acl: { flags: 0, entries: [allow(bob, READ), allow(west, READ)] },
    });
    assert.match(
      await getfacl("/srv/design/second"),
      /user:bob:r--[^]*group:designers.*\(west\):r--/,
    );
  });

  await step("a disabled account is refused", async () => {
    await domain.tool("user", "disable", "bob");
    await refused(byPassword("bob"));
  });
});
