// Single sign-on against a real MIT KDC with two realms that trust each other.
import assert from "node:assert/strict";
import { byLibrary } from "../../src/client/login/initiators.ts";
import { getStatus, TokenType } from "../../src/client/mod.ts";
import { rolesOf, threadsOf } from "../sandbox/support.ts";
import { logged, reload, withServer } from "../server/support.ts";
import { startProcess } from "../support/process.ts";
import { run, sleep, until } from "../support/run.ts";
import { afpd, attempt, refused } from "./support.ts";

const [HOME, FAR] = ["HOME.TEST", "FAR.TEST"];
const KEYTAB = "/etc/afpd.keytab";
const PRINCIPAL = `afpserver/files.test@${HOME}`;
const uam = "Client Krb v2";

function writeKrb5Conf(mapping = "") {
  const realm = (name, more = "") =>
    `${name} = {\nkdc = 127.0.0.1\ndatabase_name = /run/${name}\nkey_stash_file = /run/${name}.key\n${more}}\n`;
  Deno.writeTextFileSync(
    "/etc/krb5.conf",
    `[libdefaults]\ndefault_realm = ${HOME}\nrdns = false\ndns_canonicalize_hostname = false\n` +
      `dns_lookup_kdc = false\nclockskew = 2\ndefault_ccache_name = FILE:/run/tickets\n` +
      `[domain_realm]\nfiles.test = ${HOME}\n[realms]\n${realm(HOME, mapping)}${realm(FAR)}`,
  );
}

const kadmin = (realm, ...commands) =>
  run("kadmin.local", ["-r", realm], { input: `${commands.join("\n")}\n` });
const kinit = (principal, ...flags) => run("kinit", [...flags, principal], { input: "krb-pw\n" });

async function startKdc() {
  writeKrb5Conf();
  Deno.writeTextFileSync(
    "/etc/krb5kdc/kdc.conf",
    "[kdcdefaults]\nkdc_listen = 127.0.0.1:88\nkdc_tcp_listen = 127.0.0.1:88\n",
  );
  const trust = `addprinc -pw trust krbtgt/${HOME}@${FAR}`;
  for (const realm of [HOME, FAR]) {
    await run("kdb5_util", ["-r", realm, "-P", "master", "create", "-s"]);
    await kadmin(realm, "addprinc -pw krb-pw alice", "addprinc -pw krb-pw alice/admin", trust);
  }
  await kadmin(HOME, `addprinc -randkey ${PRINCIPAL}`, `ktadd -k ${KEYTAB} ${PRINCIPAL}`);
  startProcess(["krb5kdc", "-n", "-r", HOME, "-r", FAR]);
  await until("the KDC", () => kinit("alice").catch(() => null));
}

const global = {
  "uam list": "uams_gss.so uams_dhx2.so",
  "k5 keytab": KEYTAB,
  "log level": "default:debug",
};

withServer("Kerberos", {
  modes: ["system"],
  needs: ["krb5kdc", "kadmin.local", "kinit", "gcc"],
  users: ["alice", "bob"],
  global,
  prepare: startKdc,
}, async (server, step) => {
  const ticket = () => byLibrary("afpserver@files.test");
  const withTicket = (kerberos = ticket(), user = "alice") =>
    attempt(server, { uam, user, kerberos });
  const uidOf = async (client) => (await client.getUserInfo()).uid;

  await step(
    "a ticket logs in, the server proves itself, and the name sent counts for nothing",
    async () => {
      assert.deepEqual((await getStatus(server)).directoryNames, [PRINCIPAL]);
      const client = await server.open();
      const { kerberos } = await client.login({ uam, user: "bob", kerberos: PRINCIPAL });
      assert.equal(await uidOf(client), server.users.alice.uid);
      const key = await kerberos.unwrap(await client.getSessionToken(TokenType.KerberosSessionKey));
      assert.equal(key.length, 64);
      assert.ok(!server.log().includes(key.toHex()));
      const { stdout } = await afpd(["probe", `127.0.0.1:${server.port}`, "--kerberos"]);
      assert.match(stdout, /succeeded with Client Krb v2/);
      const helpers = rolesOf(server).filter(({ role }) => role === "helper");
      assert.ok(
        helpers.some(({ pid }) => !/\b0\b/.test(threadsOf(pid)[0].Uid)),
        "one is unprivileged",
      );
    },
  );

  await step("a replayed or damaged ticket is refused, and none is logged", async () => {
    const first = ticket();
    await withTicket(first);
    await refused(withTicket(first));
    await logged(server, /login failed.*replay/);
    const damaged = ticket();
    damaged.token[damaged.token.length >> 1] ^= 1;
    await refused(withTicket(damaged));
    assert.ok(!server.log().includes(first.token.subarray(100, 120).toHex()));
  });

  await step("a ticket of 48 KB, as Active Directory gives, is accepted", async () => {
    const source = new URL("large_ticket.c", import.meta.url).pathname;
    await run("gcc", ["-o", "/run/large_ticket", source, "-lkrb5"]);
    await kinit("alice");
    await run("/run/large_ticket", [PRINCIPAL]);
    const large = ticket();
    assert.ok(large.token.length > 48_000, `${large.token.length} bytes`);
    assert.equal(await uidOf(await withTicket(large)), server.users.alice.uid);
  });

  await step("an expired ticket is refused", async () => {
    await kinit("alice", "-l", "2s");
    const late = ticket();
    await sleep(5100);
    await refused(withTicket(late));
  });

  await step("a foreign realm or an instance is nobody, until krb5.conf maps it", async () => {
    for (const principal of ["alice/admin", `alice@${FAR}`]) {
      await kinit(principal);
      await refused(withTicket());
      await logged(server, RegExp(`user="${principal}.*maps the principal to no local user`));
    }
    writeKrb5Conf(
      `auth_to_local = RULE:[1:$1@$0](alice@FAR\\.TEST)s/.*/bob/\nauth_to_local = DEFAULT\n`,
    );
    await reload(server, null);
    assert.equal(await uidOf(await withTicket()), server.users.bob.uid);
  });

  await step(
    "with a keytab of no use the start says so, and the method is not offered",
    async () => {
      Deno.writeTextFileSync(KEYTAB, "not a keytab");
      await server.restart();
      assert.match(server.log(), /off +Kerberos +cannot use the keytab \/etc\/afpd\.keytab/);
      assert.deepEqual((await getStatus(server)).uams, ["DHX2"]);
    },
  );
});
