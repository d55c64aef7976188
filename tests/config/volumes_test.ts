import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { configuredVolumes, hookCommand, matchesHost, shareConfig } from "../../src/config/mod.ts";
import { run } from "../support/run.ts";
import { account, assertFindings, scratch, served } from "./support.ts";

Deno.test("users and hosts decide who sees a volume, and who may write", () => {
  using at = scratch();
  const access = (lines, user, address) => {
    const [volume] = served(at.parse(`[V]\npath = ROOT\n${lines}`).config, user, address);
    return volume ? volume.readOnly ? "read" : "write" : "none";
  };
  const ann = account("ann", { groupNames: ["users", "domain users"] });
  for (
    const [lines, expected] of [
      ["", "write"],
      ["valid users = ANN", "write"],
      ["valid users = bob users", "none"],
      ['valid users = "@Domain Users" bob', "write"],
      ["valid users = ann\ninvalid users = @users", "none"],
      ["hosts allow = 192.0.2.0/24", "write"],
      ["hosts allow = 192.0.3.0/24", "none"],
      ["hosts allow = 192.0.2.0/24\nhosts deny = 192.0.2.7", "none"],
      ["rolist = ann\nrwlist = ann", "read"],
      ["rwlist = bob", "read"],
      ["rwlist = @users", "write"],
      ["rwlist = ann\nread only = yes", "read"],
      ["cnid scheme = last", "read"],
    ]
  ) strictEqual(access(lines, ann), expected, lines);
  strictEqual(access("valid users = @users", account("@users", { groupNames: ["x"] })), "none");
  strictEqual(access("hosts deny = 192.0.2.7", ann, "::ffff:192.0.2.7"), "none");
});

Deno.test("host lists", () => {
  for (
    const [item, inside, outside] of [
      ["10.1.2.3", "10.1.2.3", "10.1.2.4"],
      ["10.1.2.3/16", "::ffff:10.1.255.1", "10.2.0.0"],
      ["192.168.100/24", "192.168.100.9", "192.168.0.100"],
      ["10.0.0.0/255.255.254.0", "10.0.1.1", "10.0.2.1"],
      ["0.0.0.0/0", "203.0.113.1", "::1"],
      ["::/0", "::1", "127.0.0.1"],
      ["2001:0DB8:1234::/48", "2001:db8:1234:5::1", "2001:db8:1235::1"],
      ["fe80::/10", "fe80::1%eth0", "not an address"],
    ]
  ) ok(matchesHost([item], inside) && !matchesHost([item], outside), item);
});

Deno.test("variables are expanded for each user, and cannot steer a path", () => {
  using at = scratch({ "tm/bob/": 0, "by name/Bob Lee/": 0, "other/": 0 });
  const { config, findings } = at.parse(`
    [Global]
    hostname = attic
    nt separator = +
    vol dbpath = /db
    [Backups]
    path = ROOT/tm/$u
    [$b of $g at $i on $h $$u $x]
    path = ROOT/by name/$f
    vol dbpath = /own/$u`);
  assertFindings(findings);
  const show = (user) => served(config, user).map((v) => [v.name, v.path, v.options["vol dbpath"]]);
  deepStrictEqual(show(account("EX+bob", { fullName: "Bob Lee" })), [
    ["Backups", `${at.root}/tm/bob`, "/db/Backups"],
    ["Bob Lee of users at 192.0.2.7 on attic $u $x", `${at.root}/by name/Bob Lee`, "/own/bob"],
  ]);
  for (const fullName of ["", "..", "../other", "."]) {
    deepStrictEqual(show(account("eve", { fullName })), [], fullName);
  }
  const { name, path, perUser } = configuredVolumes(config)[0];
  deepStrictEqual([name, path, perUser], ["Backups", `${at.root}/tm/$u`, true]);
});

Deno.test("[Homes] serves the homes that match, to their users", () => {
  using at = scratch({ "disk1/homes/ann/Mac/": 0, "elsewhere/bob/": 0 });
  Deno.symlinkSync("disk1/homes", `${at.root}/home`);
  const homes = (lines, user) =>
    served(at.parse(`[homes]\nbasedir regex = /disk[[:digit:]]+/homes\n${lines}`).config, user)
      .map(({ name, path }) => [name, path.slice(at.root.length)]);
  const ann = account("ann", { home: `${at.root}/home/ann` });
  deepStrictEqual(homes("", ann), [["ann's home", "/disk1/homes/ann"]]);
  deepStrictEqual(homes("home name = Office Home\npath = Mac", ann), [
    ["Office Home", "/disk1/homes/ann/Mac"],
  ]);
  deepStrictEqual(homes("", { ...ann, guest: true }), []);
  deepStrictEqual(homes("invalid users = ann", ann), []);
  deepStrictEqual(homes("", account("bob", { home: `${at.root}/elsewhere/bob` })), []);
  assertFindings(at.parse("[Homes]\nbasedir regex = (").findings, /shares nothing/, /:2: error/);
});

Deno.test("nested volumes are refused, also through links and variables", () => {
  using at = scratch({ "a/inner/": 0, "ab/": 0, "ann/Music/": 0 });
  Deno.symlinkSync("a/inner", `${at.root}/link`);
  const about = (second) => at.parse(`[A]\npath = ROOT/a/\n[B]\npath = ROOT/${second}`).findings;
  for (const path of ["a/inner", "link", ".", "a/$u", "a/for-$u/x"]) {
    assertFindings(about(path), /afp.conf:4: error: volume "B": .* is nested with .*afp.conf:2/);
  }
  assertFindings(about("ab"));
  assertFindings(about("a"), /warning: .*same folder/);
  assertFindings(about("ab\nvolume name = a"), /error: .*same name/);

  const { config } = at.parse("[Homes]\nbasedir regex = /\n[Music]\npath = ROOT/ann/Music");
  const ann = account("ann", { home: `${at.root}/ann` });
  deepStrictEqual(served(config, ann).map(({ name }) => name), ["Music"]);
});

Deno.test("a missing folder costs its own volume, and stops the start only if it is the last", () => {
  using at = scratch({ "here/": 0, "file": "" });
  const gone = "[Gone]\npath = ROOT/gone\n";
  assertFindings(at.parse(gone).findings, /:2: error: .*gone: there is no such folder/);
  assertFindings(at.parse("[F]\npath = ROOT/file").findings, /error: .*not a folder/);
  assertFindings(at.parse("[R]\npath = here").findings, /:2: error: .*not a full path/);
  const both = at.parse(`${gone}[Here]\npath = ROOT/here`);
  assertFindings(both.findings, /:2: warning: /);
  deepStrictEqual(served(both.config, "ann").map(({ name }) => name), ["Here"]);
  for (const line of ["preexec = mkdir $d", "stat vol = no"]) {
    const { config, findings } = at.parse(gone + line);
    assertFindings(findings);
    strictEqual(served(config, "ann")[0].path, `${at.root}/gone`);
  }
});

Deno.test("a path with decomposed accents finds the folder with precomposed ones", () => {
  using at = scratch({ "B\u00fcro/": 0 });
  const [{ name, path }] = served(at.parse("[Bu\u0308ro]\npath = ROOT/Bu\u0308ro").config, "ann");
  deepStrictEqual([name, path], ["B\u00fcro", `${at.root}/B\u00fcro`]);
});

Deno.test("a folder is shared as it is named, whatever that holds", () => {
  const name = 'a "b" #1; $u\\';
  using at = scratch({ [`${name}/`]: 0 });
  const { config, findings } = shareConfig(`${at.root}/${name}`, {
    "afp port": 0,
    "read only": true,
  });
  assertFindings(findings);
  const [volume] = served(config, "ann");
  deepStrictEqual([volume.name, volume.path, volume.readOnly], [name, `${at.root}/${name}`, true]);
  deepStrictEqual([config.global["afp port"], config.global.given], [0, ["afp port"]]);
});

Deno.test("a hook gets each variable as one word, however it is quoted", async () => {
  using at = scratch();
  const value = "a  b; touch x $(touch x) `touch x` ' \" \\ * $f\n";
  for (
    const [template, expected] of [
      ["$u", value],
      ['"<$u>"', `<${value}>`],
      ["'<$u>'", `<${value}>`],
      [`"it's $u"`, `it's ${value}`],
      ['"$(printf "%s." $u)"', `${value}.`],
      ['"`printf %s. $u`"', `${value}.`],
      ["\\$u", "$u"],
      ["'$$u'", "$u"],
      ['"$AFPD_USER"', value],
    ]
  ) {
    const { argv, env } = hookCommand(`printf '[%s]' ${template}`, { u: value, f: "no" });
    const { stdout } = await run(argv[0], argv.slice(1), { env, cwd: at.root });
    strictEqual(stdout, `[${expected}]`, template);
  }
  deepStrictEqual([...Deno.readDirSync(at.root)], []);
});
