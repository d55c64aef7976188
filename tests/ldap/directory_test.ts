// UUIDs from a real slapd, through the server and through `afpd lookup`.
import assert from "node:assert/strict";
import { uuidOfGuid } from "../../src/ldap-uuid/stored_uuid.ts";
import { uuidBytes, uuidText } from "../../src/ldap-uuid/uuid.ts";
import { allow, getfacl, READ, setAcl, setfacl, user, uuidsOf } from "../acl/support.ts";
import { refused, text } from "../protocol/suite.ts";
import { afpd, reload } from "../server/support.ts";
import { testNeeding } from "../support/needs.ts";
import { run, until } from "../support/run.ts";
import { startServer } from "../support/server.ts";
import { ADMIN, BASE, certificate, NEEDS, startSlapd } from "./slapd.ts";

const uuid = (digit) => `${digit.repeat(8)}-AAAA-4BBB-8CCC-${digit.repeat(12)}`;
const AWKWARD = "b*)(uid=*";
const USERS = { alice: uuid("1"), bob: uuid("2"), [AWKWARD]: uuid("3"), carol: uuid("4") };
const GROUPS = { afpusers: uuid("5") };

const OPTIONS = {
  "ldap uri": "ldap://127.0.0.1:1 ldap://127.0.0.1",
  "ldap timeout": 1,
  "ldap auth method": "simple",
  "ldap auth dn": ADMIN.dn,
  "ldap auth pw": ADMIN.password,
  "ldap userbase": `ou=people,${BASE}`,
  "ldap userscope": "one",
  "ldap groupbase": `ou=groups,${BASE}`,
  "ldap name attr": "uid",
  "ldap group attr": "cn",
  "ldap uuid attr": "entryUUID",
};

Deno.test("objectGUID has its first three fields the other way round", () => {
  const stored = Uint8Array.fromHex("33221100554477668899aabbccddeeff");
  assert.equal(uuidOfGuid(stored), "00112233-4455-6677-8899-AABBCCDDEEFF");
});

testNeeding([...NEEDS, "setfacl"], "OpenLDAP", async (t) => {
  await using slapd = await startSlapd({ users: USERS, groups: GROUPS });
  await using server = await startServer({
    users: ["alice", "bob", "carol", "local"],
    global: OPTIONS,
  });
  Deno.writeTextFileSync("/etc/passwd", `${AWKWARD}:x:4242:4242::/:/bin/sh\n`, { append: true });
  const { client, volume } = await server.mount();
  const path = server.path("Share", "file");
  await volume.writeFile("file", "text");
  const step = async (name, fn) => await t.step(name, fn) || console.log(server.log().slice(-3000));
  const uuidOf = async (kind, name) => uuidText(await client.uuidOf(kind, name));

  await step("names, ids and UUIDs map, past a server that is down", async () => {
    assert.equal(uuidText((await client.getUserInfo(4)).uuid), USERS.alice);
    assert.equal(await uuidOf("group", "afpusers"), GROUPS.afpusers);
    assert.equal(await uuidOf("user", "local"), user(server.users.local));
    assert.deepEqual(await client.mapUuid(uuidBytes(USERS[AWKWARD])), {
      kind: "user",
      id: 4242,
      name: AWKWARD,
    });
    assert.ok(!(volume.parameters.attributes & 0x80), "the volume shares the directory's IDs");
  });

  await step(
    "ACLs carry those UUIDs both ways, also for a name with filter characters",
    async () => {
      await setfacl(path, "-m", "u:bob:r,u:4242:r,g:afpusers:r");
      assert.deepEqual(await uuidsOf(volume, "file"), [USERS.bob, USERS[AWKWARD], GROUPS.afpusers]);
      await setAcl(volume, "file", allow(USERS[AWKWARD], READ), allow(USERS.bob, READ));
      assert.match(await getfacl(path), /^user:bob:r--\nuser:b\*\)\(uid=\*:r--\ngroup::rw-\nmask/m);
    },
  );

  await step("answers are cached, and so are misses", async () => {
    const ask = () =>
      Promise.allSettled([uuidOf("user", "bob"), client.mapUuid(uuidBytes(uuid("9")))]);
    const searches = () => slapd.process.output().match(/ SRCH base/g).length;
    await ask();
    await run("ldapwhoami", ["-x", "-H", "ldap://127.0.0.1"]);
    const before = searches();
    await ask();
    assert.equal(searches(), before);
  });

  for (const [how, signal] of [["hangs", "SIGSTOP"], ["is stopped", "SIGKILL"]]) {
    await step(
      `while the directory ${how}, files are served and an ACL write changes nothing`,
      async () => {
        slapd.process.signal(signal);
        const before = await getfacl(path);
        await refused(setAcl(volume, "file", allow(USERS.carol, READ)), "MiscErr");
        assert.equal(await getfacl(path), before);
        assert.equal(text(await (await server.mount()).volume.readFile("file")), "text");
        assert.equal((await uuidsOf(volume, "file")).length, 2);
      },
    );
  }

  await step("once it is back, the write succeeds", async () => {
    await slapd.start();
    await until(
      "the write",
      () => setAcl(volume, "file", allow(USERS.carol, READ)).then(() => 1, () => 0),
      60,
    );
    assert.match(await getfacl(path), /user:carol:r--/);
  });

  const secured = {
    ldaps: { "ldap uri": "ldaps://127.0.0.1" },
    StartTLS: { "ldap uri": "ldap://127.0.0.1", "ldap starttls": true },
  };
  for (const [name, options] of Object.entries(secured)) {
    await step(`${name} verifies the certificate, and never falls back`, async () => {
      const global = { ...OPTIONS, ...options, "ldap uuid attr": "apple-generateduid" };
      await reload(server, { global: { ...global, "ldap ca file": slapd.authority } });
      assert.equal(await uuidOf("user", "bob"), USERS.bob);
      const lookup = () => afpd(["lookup", "-F", server.configPath, "bob", GROUPS.afpusers]);
      assert.match((await lookup()).stdout, RegExp(`searching LDAP[^]*${USERS.bob}[^]*afpusers`));

      const from = slapd.process.output().length;
      await reload(server, {
        global: { ...global, "ldap ca file": await certificate(slapd.folder, "other") },
      });
      assert.equal(await uuidOf("user", "bob"), user(server.users.bob));
      const { code, stdout, stderr } = await lookup();
      assert.deepEqual([code, /certificate/i.test(stdout + stderr)], [1, true]);
      assert.doesNotMatch(slapd.process.output().slice(from), /BIND|SRCH/);
    });
  }

  await step("portable mode asks the same directory", async () => {
    await using portable = await startServer({ mode: "portable", global: OPTIONS });
    assert.equal(uuidText(await (await portable.connect()).uuidOf("user", "carol")), USERS.carol);
  });
});
