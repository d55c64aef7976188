// A real OpenLDAP server on loopback, with TLS and Open Directory's attribute for UUIDs.
import { startProcess } from "../support/process.ts";
import { run, until } from "../support/run.ts";

export const NEEDS = ["root", "slapd", "slapadd", "openssl"];
export const BASE = "dc=example,dc=test";
export const ADMIN = { dn: `cn=admin,${BASE}`, password: "slapd-secret" };

/** Makes a certificate for 127.0.0.1, and gives its path. */
export async function certificate(folder, name) {
  await run("openssl", [
    ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"],
    ...["-subj", `/CN=${name}`, "-keyout", `${name}-ca.key`, "-out", `${name}-ca.pem`],
  ], { cwd: folder });
  await run("openssl", [
    ...["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"],
    ...["-CA", `${name}-ca.pem`, "-CAkey", `${name}-ca.key`, "-keyout", `${name}.key`],
    ...["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"],
    ...["-out", `${name}.pem`],
  ], { cwd: folder });
  return `${folder}/${name}-ca.pem`;
}

/** `users` and `groups` are `{ name: uuid }`. It listens on the usual ports. */
export async function startSlapd({ users, groups }) {
  const folder = await Deno.makeTempDir();
  const authority = await certificate(folder, "slapd");
  Deno.writeTextFileSync(
    `${folder}/slapd.conf`,
    `include /etc/ldap/schema/core.schema
attributetype ( 1.3.6.1.4.1.63.1000.1.1.1.1.20 NAME 'apple-generateduid'
  EQUALITY caseExactMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15 )
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile ${folder}/slapd.pem
TLSCertificateKeyFile ${folder}/slapd.key
database mdb
directory ${folder}
suffix "${BASE}"
rootdn "${ADMIN.dn}"
rootpw ${ADMIN.password}
`,
  );
  const entries = (unit, attribute, named) => [
    `dn: ou=${unit},${BASE}\nobjectClass: organizationalUnit\nou: ${unit}\n`,
    ...Object.entries(named).map(([name, uuid], at) =>
      `dn: ou=${at},ou=${unit},${BASE}\nobjectClass: organizationalUnit\nobjectClass: extensibleObject\n` +
      `ou: ${at}\n${attribute}: ${name}\napple-generateduid: ${uuid}\nentryUUID: ${uuid.toLowerCase()}\n`
    ),
  ];
  const input = [
    `dn: ${BASE}\nobjectClass: dcObject\nobjectClass: organization\no: Example\ndc: example\n`,
    ...entries("people", "uid", users),
    ...entries("groups", "cn", groups),
  ].join("\n");
  await run("slapadd", ["-f", `${folder}/slapd.conf`], { input });
  const slapd = {
    folder,
    authority,
    async start() {
      const urls = "ldap://127.0.0.1 ldaps://127.0.0.1";
      slapd.process = startProcess([
        "slapd",
        "-d",
        "stats",
        "-f",
        `${folder}/slapd.conf`,
        "-h",
        urls,
      ]);
      await slapd.process.printed(/slapd starting/);
      await until(
        "its port",
        () =>
          Deno.connect({ hostname: "127.0.0.1", port: 389 }).then((it) => (it.close(), 1), () => 0),
      );
    },
    [Symbol.asyncDispose]: () => slapd.process.stop("SIGKILL"),
  };
  await slapd.start();
  return slapd;
}
