// The host's accounts, through the real PAM and the real shadow file.
import assert from "node:assert/strict";
import { logged, reload, withServer } from "../server/support.ts";
import { addUser } from "../support/accounts.ts";
import { run, until } from "../support/run.ts";
import { attempt, change, refused } from "./support.ts";

const UNIX = ["auth", "account", "password", "session"].map((stage) =>
  `${stage} required pam_unix.so`
);
const service = (name, ...rules) =>
  Deno.writeTextFileSync(`/etc/pam.d/${name}`, `${rules.join("\n")}\n`);

withServer("system accounts", {
  modes: ["system"],
  needs: ["gcc"],
  users: ["alice", "bob", "slow", { name: "boss", groups: ["afpusers", "admins"] }],
  prepare: () => service("netatalk", ...UNIX),
}, async (server, step) => {
  const { alice, bob } = server.users;
  let files = 0;
  /** Who owns what this session makes. */
  async function identity(client) {
    const name = `file ${files++}`;
    await (await client.openVolume("Share")).createFile(name);
    await client.close();
    const { uid, gid } = Deno.statSync(server.path("Share", name));
    return { uid, gid };
  }
  const uidOf = async (user, password) =>
    (await identity(await attempt(server, { user, password }))).uid;

  await step("root, locked and expired accounts and bad shells are refused", async () => {
    assert.match(server.log(), /PAM, service netatalk/);
    await run("chpasswd", [], { input: "root:root-pw\n" });
    const barred = { locked: ["-L"], expired: ["-e", "2001-01-01"], shell: ["-s", "/bin/false"] };
    for (const [name, flags] of Object.entries(barred)) {
      await addUser(name, `${name}-pw`);
      await run("usermod", [...flags, name]);
    }
    const names = ["root", "nosuch", ...Object.keys(barred)];
    await Promise.all(
      names.map((user) => refused(attempt(server, { user, password: `${user}-pw` }))),
    );
    await logged(server, /user="root".*root may not log in/);
  });

  await step("the service afpd comes first, with its account and session stages", async () => {
    const trail = "/run/pam-trail";
    Deno.writeTextFileSync(
      "/etc/pam-note",
      `#!/bin/sh\necho $PAM_TYPE $PAM_USER $PAM_RHOST >> ${trail}\n`,
      {
        mode: 0o755,
      },
    );
    service(
      "afpd",
      ...UNIX,
      "account required pam_succeed_if.so user != bob",
      "session required pam_exec.so /etc/pam-note",
    );
    await refused(server.connect("bob"));
    await (await server.connect("alice")).close();
    const expected = "open_session alice 127.0.0.1\nclose_session alice 127.0.0.1\n";
    await until("both session stages", () => Deno.readTextFileSync(trail) === expected);
  });

  await step("a slow module delays nobody, and its lookups confuse no identity", async () => {
    const source = new URL("pam_probe.c", import.meta.url).pathname;
    await run("gcc", ["-shared", "-fPIC", "-o", "/etc/pam_probe.so", source, "-lpam"]);
    service("afpd", "auth required /etc/pam_probe.so", ...UNIX);
    let held = 3;
    const slow = Array.from({ length: held }, () => server.connect("slow").finally(() => held--));
    const users = [alice, bob, alice, bob];
    const uids = await Promise.all(users.map(({ name, password }) => uidOf(name, password)));
    assert.deepEqual([uids, held], [users.map(({ uid }) => uid), 3]);
    Deno.writeTextFileSync("/run/go-on", "");
    for (const client of await Promise.all(slow)) await client.close();
    service("afpd", ...UNIX);
  });

  await step("a name is also tried in each domain, and a very large record works", async () => {
    const made = [];
    for (const name of ["carol@EX.COM", "EX+dave"]) {
      await run("useradd", ["--badname", "-l", "-M", "-N", "-s", "/bin/sh", name]);
      made.push(await addUser(name, "their-pw"));
    }
    await run("usermod", ["-c", "x".repeat(20_000), "EX+dave"]);
    await reload(server, {
      global: { "ad domain": "EX.COM", "nt domain": "EX", "nt separator": "+" },
    });
    const uids = [await uidOf("carol", "their-pw"), await uidOf("dave", "their-pw")];
    assert.deepEqual(uids, made.map(({ uid }) => uid));
  });

  await step("guest account, admin group, force user and force group", async () => {
    await reload(server, { global: { "guest account": "bob", "admin group": "admins" } });
    assert.equal((await identity(await server.connect(null))).uid, bob.uid);
    assert.equal((await identity(await server.connect("boss"))).uid, 0);
    assert.equal((await identity(await server.connect("alice"))).uid, alice.uid);
    await reload(server, { global: { "force user": "bob", "force group": "daemon" } });
    assert.deepEqual(await identity(await server.connect("alice")), { uid: bob.uid, gid: 1 });
  });

  await step("a password is changed through PAM, also an expired one", async () => {
    await reload(server, { global: { "set password": true } });
    await change(await server.connect("alice"), "DHX2", "alice", alice.password, "Quite new 123");
    assert.equal(await uidOf("alice", "Quite new 123"), alice.uid);
    await run("chage", ["-d", "0", "bob"]);
    const client = await server.open();
    await refused(client.login({ user: "bob", password: bob.password }), "PwdExpiredErr");
    await change(client, "DHX2", "bob", bob.password, "Another one 456");
    assert.equal(await uidOf("bob", "Another one 456"), bob.uid);
  });

  await step("without a PAM service the shadow file is used", async () => {
    for (const name of ["afpd", "netatalk", "other"]) Deno.removeSync(`/etc/pam.d/${name}`);
    await server.restart();
    assert.match(server.log(), /on +system accounts .*shadow/);
    assert.equal(await uidOf("alice", "Quite new 123"), alice.uid);
    await refused(server.connect("alice"));
  });
});
