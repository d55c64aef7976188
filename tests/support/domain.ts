// A real Samba Active Directory controller on loopback, and this host as a member of its domain.
// Both change /etc, /run and /var, so they need "root": a throwaway copy of the host.
import { join } from "node:path";
import { isolated } from "./needs.ts";
import { startProcess } from "./process.ts";
import { run, until } from "./run.ts";

export const DOMAIN_NEEDS = ["root", "samba", "samba-tool", "winbindd"];

const REALM = "EXAMPLE.TEST";
const DNS_DOMAIN = REALM.toLowerCase();
const CONTROLLER = `dc.${DNS_DOMAIN}`;
/** Samba takes no controller at a loopback address, so these two are added to the loopback device. */
const CONTROLLER_ADDRESS = "192.0.2.1";
export const MEMBER_ADDRESS = "192.0.2.2";
const ADMIN_PASSWORD = "Admin-pass-1";

const answers = (port) =>
  Deno.connect({ hostname: "127.0.0.1", port }).then(
    (socket) => (socket.close(), true),
    () => false,
  );

/**
 * Provisions and starts the controller, with LDAP, Kerberos and DNS on their usual ports. Simple
 * binds are allowed without TLS. `users` is `{ name: password }`, `groups` is `{ name: [members] }`.
 */
export async function startDomain({ users = {}, groups = {} } = {}) {
  if (!isolated) throw new Error("a domain is only started on a throwaway copy of the host");
  const root = await Deno.makeTempDir({ prefix: "domain-" });
  const config = join(root, "etc/smb.conf");
  const options = {
    "netbios name": "DC",
    "interfaces": `127.0.0.1/8 ${CONTROLLER_ADDRESS}/24`,
    "bind interfaces only": "yes",
    "server services": "rpc, ldap, cldap, kdc, winbindd, dns, s3fs",
    "ldap server require strong auth": "no",
    "tls enabled": "no",
    "log file": join(root, "log"),
    // The scratch folder's filesystem may lack the attributes that NT ACLs are kept in.
    "vfs objects": "dfs_samba4 acl_xattr xattr_tdb",
  };
  for (const address of [CONTROLLER_ADDRESS, MEMBER_ADDRESS]) {
    await run("ip", ["address", "replace", `${address}/24`, "dev", "lo"]);
  }
  // These may be mount points, which can be written but not replaced, and must stay the host's.
  const replace = async (path, content) => {
    const copy = join(root, path.replaceAll("/", "-"));
    await Deno.writeTextFile(copy, content);
    await Deno.writeTextFile(path, "", { append: true });
    await run("mount", ["--bind", copy, path]);
  };
  await replace("/etc/resolv.conf", `search ${DNS_DOMAIN}\nnameserver 127.0.0.1\n`);
  await replace(
    "/etc/hosts",
    `127.0.0.1 localhost\n${CONTROLLER_ADDRESS} ${CONTROLLER} dc\n` +
      `${MEMBER_ADDRESS} files.${DNS_DOMAIN} files\n`,
  );
  await Deno.writeTextFile(
    "/etc/krb5.conf",
    `[libdefaults]\ndefault_realm = ${REALM}\nrdns = false\ndns_canonicalize_hostname = false\n`,
  );

  await Deno.writeTextFile("/etc/samba/smb.conf", "");
  await run("samba-tool", [
    ...["domain", "provision", "--targetdir", root, "--realm", REALM, "--domain", "EXAMPLE"],
    ...["--host-name", "dc", "--host-ip", CONTROLLER_ADDRESS, "--adminpass", ADMIN_PASSWORD],
    ...Object.entries(options).map(([name, value]) => `--option=${name}=${value}`),
  ]);
  const text = await Deno.readTextFile(config);
  const lines = Object.entries(options).map(([name, value]) => `\t${name} = ${value}\n`).join("");
  await Deno.writeTextFile(
    config,
    text.replace(/.*dns forwarder.*\n/, "").replace(/^\[(?!global)/m, `${lines}\n[`),
  );

  const tool = (...args) => run("samba-tool", [...args, "--configfile", config]);
  for (const [name, password] of Object.entries(users)) {
    await tool("user", "create", name, password);
  }
  for (const name of Object.keys(groups)) await tool("group", "add", name);
  for (const [name, members] of Object.entries(groups)) {
    if (members.length > 0) await tool("group", "addmembers", name, members.join(","));
  }

  // It has a /run of its own, because its winbind and the member's want the same socket there.
  const script = "mount -t tmpfs -o mode=755 tmpfs /run && mkdir /run/samba && " +
    'exec samba --foreground --model=single -s "$0"';
  const process = startProcess(["unshare", "--mount", "sh", "-c", script, config]);
  for (const port of [53, 88, 389, 445]) {
    await until(`the controller's port ${port}`, () => answers(port), 120).catch((error) => {
      throw new Error(`${error.message}\n${process.output()}`);
    });
  }
  const stop = async () => {
    await process.stop();
    await Deno.remove(root, { recursive: true });
  };
  return {
    realm: REALM,
    workgroup: "EXAMPLE",
    controller: CONTROLLER,
    ldapUri: "ldap://127.0.0.1",
    baseDn: "DC=example,DC=test",
    adminDn: "CN=Administrator,CN=Users,DC=example,DC=test",
    adminPassword: ADMIN_PASSWORD,
    /** Runs `samba-tool ARGS` on the controller. */
    tool,
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** The text of each block of docs/active-directory.md whose first line is `# NAME`, by that name. */
export function documentedSteps() {
  const page = Deno.readTextFileSync(new URL("../../docs/active-directory.md", import.meta.url));
  const blocks = page.matchAll(/^```\w+\n# (.+)\n([^]*?)^```/gm);
  return Object.fromEntries([...blocks].map(([, name, text]) => [name, text]));
}

/**
 * Joins this host to the domain as files.example.test by the steps of the manual, and
 * starts winbind. The test's folder must list unpack:libnss-winbind and unpack:libpam-winbind.
 */
export async function joinDomain(domain) {
  const steps = documentedSteps();
  const env = { PASSWD: domain.adminPassword };
  await run("hostname", ["files"]);
  for (const path of ["/etc/krb5.conf", "/etc/samba/smb.conf", "/etc/pam.d/afpd"]) {
    await Deno.writeTextFile(path, steps[path]);
  }
  await run("sh", ["-ec", steps["Join the domain"]], { env });
  await Deno.mkdir("/run/samba", { recursive: true });
  const winbind = startProcess(["winbindd", "--foreground"]);
  const works = async () => (await run("wbinfo", ["--ping-dc"], { check: false })).code === 0;
  await until("winbind to reach the controller", works, 120);
  await run("sh", ["-ec", steps["Look accounts up in winbind"]]);
  return { stop: () => winbind.stop(), [Symbol.asyncDispose]: () => winbind.stop() };
}
