import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { referencePages } from "../../scripts/reference.ts";
import { extensionMap, parseConfig, withoutSecrets } from "../../src/config/mod.ts";
import { OPTION_TOPICS, OPTIONS, works } from "../../src/config/options.ts";
import { assertFindings, globalWith, scratch, volumeWith } from "./support.ts";

Deno.test("the reference pages are those of the table (mend with `deno task docs`)", () => {
  for (const [path, text] of Object.entries(referencePages())) {
    strictEqual(Deno.readTextFileSync(new URL(`../../${path}`, import.meta.url)), text, path);
  }
  strictEqual(Object.values(OPTION_TOPICS).flatMap(Object.keys).length, OPTIONS.size);
});

Deno.test("every option may be given with no value, or with its default", () => {
  const untouched = volumeWith("");
  for (const [name, row] of OPTIONS) {
    if (row.scope === "H" || name === "path") continue;
    const parse = row.scope === "G" ? globalWith : volumeWith;
    const empty = parse(`${name} =`);
    if (name !== "uam list") assertFindings(empty.findings);
    deepStrictEqual(empty.options, untouched.options, name);
    if (!works(row)) {
      assertFindings(
        parse(`${name} = 1`).findings,
        /has no effect here: .+|cannot be honoured: .+/,
      );
      continue;
    }
    const { global, findings } = parse(`${name} = ${row.default}`);
    assertFindings(findings);
    deepStrictEqual({ ...global, given: [] }, untouched.global, name);
  }
});

Deno.test("an unknown option gets the nearest name, and is an error if that restricts", () => {
  const about = (line) => volumeWith(line).findings;
  assertFindings(about("tiem machine = yes"), /:3: warning: unknown .*nearest is "time machine"/);
  assertFindings(about("create mask = 0660"), /warning: unknown .*"file perm"/);
  assertFindings(about("valid user = ann"), /:3: error: unknown .*"valid users", which restricts/);
  assertFindings(about("write list = ann"), /error: .*"rwlist"/);
  assertFindings(about("writable = no"), /error: .*"read only"/);
  assertFindings(about("writable = yes"), /warning: .*"read only"/);
  assertFindings(about("valid user ="), /warning/);
  const respaced = volumeWith("readonly = yes");
  ok(respaced.options["read only"]);
  assertFindings(respaced.findings, /warning: "readonly" is read as "read only"/);
});

Deno.test("a restriction that cannot be honoured is an error", () => {
  for (
    const line of [
      "hosts allow = mac.example.org",
      "hosts deny = 10.1.*",
      "hosts deny = 10.0.0.0/33",
      "invalid users = +netgroup",
      "read only = maybe",
      "root preexec close = yes",
      "vol preset = missing",
      "uam list = uams_dhx2.so",
    ]
  ) assertFindings(volumeWith(line).findings, /^afp.conf:3: error: /);
  assertFindings(volumeWith("root preexec close = no").findings, /note: .*no effect here/);
});

Deno.test("an option in the wrong section is reported, and a restriction still holds", () => {
  const restricted = globalWith("hosts allow = 10.0.0.0/8");
  deepStrictEqual(restricted.options["hosts allow"], ["10.0.0.0/8"]);
  assertFindings(restricted.findings, /warning: .*holds for each volume/);
  const ignored = globalWith("time machine = yes");
  strictEqual(ignored.options["time machine"], false);
  assertFindings(ignored.findings, /warning: .*move it to a volume/);
  assertFindings(volumeWith("force user = ann").findings, /warning: .*move it to \[Global\]/);
  assertFindings(parseConfig("[Globl]\n[A]\npath = /$u").findings, /is \[Global\] meant/);
});

Deno.test("numbers, modes and sizes", () => {
  strictEqual(globalWith("server quantum = 0x20000").global["server quantum"], 131072);
  const small = globalWith("volnamelen = 3");
  strictEqual(small.global.volnamelen, 8);
  assertFindings(small.findings, /warning: .*using 8/);
  assertFindings(globalWith("max connections = 1,000").findings, /error: .*not a whole number/);
  assertFindings(globalWith("afp port = 70000").findings, /error: .*not a port/);
  strictEqual(volumeWith("file perm = 660").options["file perm"], 0o660);
  assertFindings(volumeWith("umask = 0089").findings, /error: .*not an octal mode/);
  const limit = (text) => volumeWith(`vol size limit = ${text}`);
  strictEqual(limit("0250000").options["vol size limit"], 250000);
  strictEqual(limit("2 TiB").options["vol size limit"], 2097152);
  for (const text of ["500G", "250.000", "-1"]) {
    assertFindings(limit(text).findings, /error: .*MiB/);
  }
});

Deno.test("login methods: spellings, those not offered, and the weak ones", () => {
  const spelt = globalWith(
    "uam list = uams_dhx2_pam.so,uams_dhx_passwd.so uam_gss.so uams_dhx2.so",
  );
  deepStrictEqual(spelt.global["uam list"], ["uams_dhx2.so", "uams_dhx.so", "uams_gss.so"]);
  deepStrictEqual(spelt.global.given, ["uam list"]);
  assertFindings(
    globalWith("uam list = uams_pgp.so uams_krb4.so uams_gest.so uams_srp.so\nadmin auth user = x")
      .findings,
    /uams_pgp.so is not offered: .*Use uams_dhx2.so/,
    /uams_krb4.so is not offered: .*Use uams_gss.so/,
    /nearest is uams_guest.so/,
    /warning: "admin auth user" .*not offered; use "admin group"/,
  );
  const weak = "uam list = uams_clrtxt.so uams_randnum.so";
  assertFindings(globalWith(weak).findings, /:5: warning: .*nobody.*"weak uam hosts/);
  assertFindings(globalWith(`${weak}\nweak uam hosts = 10.0.0.0/8`).findings);
});

Deno.test("older spellings set the same options", () => {
  const { global } = globalWith("zeroconf name = Attic\nldap server = one two:390");
  strictEqual(global["server name"], "Attic");
  deepStrictEqual(global["ldap uri"], ["ldap://one", "ldap://two:390"]);
  deepStrictEqual(globalWith("fce ignore names = a b/c,d").global["fce ignore names"], [
    "a b",
    "c",
    "d",
  ]);
  strictEqual(volumeWith("cnid scheme = TDB").options["cnid scheme"], "sqlite");
  strictEqual(volumeWith("ea = ad").options.appledouble, "v2");
  strictEqual(volumeWith("ea = ad\nappledouble = ea").options.appledouble, "ea");
  strictEqual(volumeWith("mac charset = mac_greek").options["mac charset"], "MAC_GREEK");
  assertFindings(volumeWith("mac charset = UTF8").findings, /error: .*not a known Mac code page/);
  deepStrictEqual(volumeWith("veto files = /a b/c").options["veto files"], ["a b", "c"]);
  strictEqual(volumeWith("ignored attributes = all").options["ignored attributes"].length, 3);
});

Deno.test("a volume takes an option from itself, then one preset, then [Global]", () => {
  const { config, findings } = parseConfig(`
    [Global]
    vol preset = Usual
    mac charset = MAC_GREEK
    spotlight = no
    login message = Hello
    [usual]
    spotlight = yes
    valid users = ann
    volume name = Not this
    [strict]
    read only = yes
    [A]
    path = /a/$u
    [B]
    path = /b/$u
    vol preset = strict
    [c]
    volume name = Third
    path = /c/$u
    valid users =
    spotlight =`);
  assertFindings(findings);
  const shown = ["spotlight", "valid users", "read only", "mac charset", "login message"];
  deepStrictEqual(
    config.volumes.map(({ name, options }) => [name, ...shown.map((n) => options[n])]),
    [
      ["A", true, ["ann"], false, "MAC_GREEK", ""],
      ["B", false, [], true, "MAC_GREEK", ""],
      ["Third", true, [], false, "MAC_GREEK", ""],
    ],
  );
});

Deno.test("passwords can be left out for the roles that do not need them", () => {
  const { global } = globalWith("ldap auth pw = hunter2\ncnid mysql pw = hunter3");
  strictEqual(global["ldap auth pw"], "hunter2");
  ok(!JSON.stringify(withoutSecrets(global)).includes("hunter"));
});

Deno.test("the extension map is read from beside afp.conf", () => {
  using at = scratch({
    "afp.conf": "[A]\npath = ROOT",
    "extmap.conf":
      '# a\n.  "????" "????" Any\n.PDF\t"PDF " "CARO"\r\n.x "Ä" ttxt\n.y "TOO LONG" "a"',
  });
  const { config, findings } = at.load();
  const entries = [...extensionMap(config)].map((
    [key, bytes],
  ) => [key, String.fromCharCode(...bytes)]);
  deepStrictEqual(entries, [[".", "????????"], [".pdf", "PDF CARO"], [".x", "\x80   ttxt"]]);
  assertFindings(findings, /extmap.conf:5: warning: /);
  assertFindings(globalWith("extmap file = /no/map").findings, /warning: .*cannot read \/no\/map/);
});
