import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { Buffer } from "node:buffer";
import { hasErrors, loadConfig, parseConfig } from "../../src/config/mod.ts";
import { seeded } from "../support/random.ts";
import { assertFindings, globalWith, scratch, volumeWith } from "./support.ts";

const CLEAN = `[Global]
server name = Büro
afp port = 1548

[Bücher]
path = /books/$u
read only = yes
spotlight = no
valid users = "@Domain Users" bob
ea = samba
`;

const utf32 = (text) => Buffer.from(Uint32Array.from(text, (c) => c.codePointAt(0)).buffer);

Deno.test("a file reads the same however it was saved or typed", () => {
  const forms = {
    "UTF-8 with a mark": `\ufeff${CLEAN}`,
    "UTF-16LE": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    "UTF-16BE": Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16(),
    "UTF-16LE without a mark": Buffer.from(CLEAN, "utf16le"),
    "UTF-16BE without a mark": Buffer.from(CLEAN, "utf16le").swap16(),
    "UTF-32LE": utf32(`\ufeff${CLEAN}`),
    "UTF-32BE": utf32(`\ufeff${CLEAN}`).swap32(),
    "CRLF": CLEAN.replaceAll("\n", "\r\n"),
    "CR": CLEAN.replaceAll("\n", "\r"),
    "no last line end": CLEAN.trimEnd(),
    "Control-Z": `${CLEAN}\x1a`,
    "tabs": CLEAN.replaceAll(" = ", "\t=\t").replace("read only", "\tread\tonly"),
    "no-break spaces": CLEAN.replaceAll(" = ", "\u00a0=\u00a0"),
    "upper case": CLEAN.replace(/^.* =|Global|yes|samba/gm, (text) => text.toUpperCase()),
    "lower case": CLEAN.replace("[Global]", "[ global ]"),
    "on and off": CLEAN.replace("yes", "on").replace("= no", "= Off"),
    "comments": CLEAN.replaceAll("\n", " ; why # not\n"),
    "quotes": CLEAN.replace("Büro", '"Büro"').replace("/books/$u", "'/books/$u' # here"),
  };
  const clean = parseConfig(CLEAN);
  assertFindings(clean.findings);
  strictEqual(clean.config.volumes[0].name, "Bücher");
  for (const [name, form] of Object.entries(forms)) deepStrictEqual(parseConfig(form), clean, name);
});

Deno.test("a legacy code page is read in `unix charset`, and never guessed", () => {
  const named = CLEAN.replace("afp port = 1548", "unix charset = ISO-8859-15");
  const { config, findings } = parseConfig(Buffer.from(named, "latin1"));
  assertFindings(findings);
  strictEqual(config.global["server name"], "Büro");
  strictEqual(config.volumes[0].options["vol charset"], "ISO-8859-15");
  strictEqual(parseConfig(named).config.global["server name"], "Büro");

  assertFindings(
    parseConfig(Buffer.from(CLEAN, "latin1"), "a").findings,
    /^a:2: error: .*not valid UTF-8.*unix charset/,
    /^a:5: error: .*not valid UTF-8/,
  );
  assertFindings(parseConfig(Buffer.from("# Büro\n[A]\npath = /a/$u ; Büro", "latin1")).findings);
});

Deno.test("what is not a configuration is named as such", () => {
  const about = (text) => parseConfig(text, "a").findings;
  assertFindings(about("{\\rtf1\\ansi [Global]}"), /^a: error: .*not a plain text file/);
  assertFindings(about("PK\x03\x04\0\0"), /not a plain text file/);
  assertFindings(about("path = /srv"), /^a:1: error: "path" comes before any section/);
  assertFindings(about("[Global\nafp port = 1"), /^a:1: error: .*not a section header/);
  assertFindings(about("[Global]\nldap auth pw: secret"), /^a:2: error: .*begins "ldap" is not/);
  assertFindings(about(""), /^a: warning: nothing is shared/);
  assertFindings(loadConfig("/no/afp.conf").findings, /^\/no\/afp.conf: error: .*no such file/);
  assertFindings(loadConfig("/").findings, /error: cannot read it: is a directory/);
});

Deno.test("a # or ; in a value is never dropped in silence", () => {
  const path = (raw) => {
    const { config, findings } = parseConfig(`[A]\nstat vol = no\npath = ${raw}`, "a");
    return [config.volumes[0].options.path, findings.length];
  };
  deepStrictEqual(path("/srv/a#b"), ["/srv/a#b", 1]);
  deepStrictEqual(path("/srv/a;b"), ["/srv/a;b", 1]);
  deepStrictEqual(path("/srv/Take #1"), ["/srv/Take", 1]);
  deepStrictEqual(path("/srv/C#"), ["/srv/C", 1]);
  deepStrictEqual(path("/srv/a # b"), ["/srv/a", 0]);
  deepStrictEqual(path('"/srv/a #b" ; c'), ["/srv/a #b", 0]);
  deepStrictEqual(path("'/srv/a;b'"), ["/srv/a;b", 0]);
  deepStrictEqual(path("/srv/Ann's # Bob's"), ["/srv/Ann's", 0]);
  strictEqual(volumeWith("read only = yes;old").options["read only"], true);
  strictEqual(volumeWith('preexec = "/my tool" "a # b"').options.preexec, '"/my tool" "a # b"');
  assertFindings(volumeWith("preexec = one ; two").findings, /:3: warning: .*begins a comment/);
  assertFindings(volumeWith("invalid users = ann;bob").findings, /:3: error: .*"ann;bob"/);
  ok(!JSON.stringify(globalWith("ldap auth pw = hunter#2").findings).includes("hunter"));
});

Deno.test("lists of users are read in both dialects", () => {
  const valid = (raw, global) => volumeWith(`valid users = ${raw}`, global).options["valid users"];
  for (
    const raw of [
      '"@Domain Users" bob',
      '@"Domain Users", bob',
      `'"@Domain Users" bob'`,
      '"\\"@Domain Users\\" bob"',
      '"@Domain Users" \\\n  bob',
    ]
  ) deepStrictEqual(valid(raw), ["@Domain Users", "bob"], raw);
  deepStrictEqual(valid('"@EX\\domain users"'), ["@EX\\domain users"]);
  deepStrictEqual(valid('"ann, bob"'), ["ann", "bob"]);
  deepStrictEqual(valid('"ann lee"'), ["ann lee"]);
  deepStrictEqual(valid('"ann lee"', "server name = x"), ["ann", "lee"]);
  deepStrictEqual(valid('"ann lee",', "server name = x"), ["ann lee"]);
  const denied = volumeWith('invalid users = "ann lee"');
  deepStrictEqual(denied.options["invalid users"], ["ann lee", "ann", "lee"]);
  assertFindings(denied.findings, /warning: .*read as one name and as several/);
  assertFindings(volumeWith('rolist = "ann').findings, /error: .*quote is not closed/);
  assertFindings(volumeWith("rolist = “@a b”").findings, /typographic/, /error: .*straight/);
});

Deno.test("the last of two lines wins, and repeated sections are one", () => {
  const { options, findings } = volumeWith("ea = ad\n[v]\nea = none");
  strictEqual(options.ea, "none");
  assertFindings(findings, /^afp.conf:5: warning: "ea": also set at afp.conf:3/);
  deepStrictEqual(
    globalWith("fce listener = a:1\nfce listener = [::1]:2 b").global["fce listener"],
    [
      { host: "a", port: 1 },
      { host: "::1", port: 2 },
      { host: "b" },
    ],
  );
});

Deno.test("a backslash never swallows an option unnoticed", () => {
  const { global, findings } = globalWith("nt separator = \\\nnt domain = EX");
  deepStrictEqual([global["nt separator"], global["nt domain"], findings], ["\\", "EX", []]);
  assertFindings(volumeWith("# C:\\\nread only = yes").findings, /:3: error: .*hides the line/);
  assertFindings(volumeWith("# rolist = a \\\n  b").findings);
});

Deno.test("include reads a file in place, and says what is wrong with it", () => {
  using at = scratch({
    "afp.conf": "[A]\npath = /a/$u\ninclude = more/b.conf\ntime machine = yes",
    "more/b.conf": "read only = yes\n[B]\npath = /b/$u\ninclude = c.conf",
    "more/c.conf": "\nnonsense = 1",
    "loop.conf": "[Global]\ninclude = ROOT/back.conf",
    "back.conf": "\n\ninclude = ./loop.conf",
  });
  const { config, findings } = at.load();
  deepStrictEqual(
    config.volumes.map((
      { name, options },
    ) => [name, options["read only"], options["time machine"]]),
    [["A", true, false], ["B", false, true]],
  );
  assertFindings(findings, /more\/c.conf:2: warning: unknown option "nonsense"/);
  assertFindings(at.load("loop.conf").findings, /back.conf:3: error: .*include each other/);
  assertFindings(at.parse("\ninclude = gone").findings, /afp.conf:2: error: .*gone: no such file/);
  assertFindings(at.parse("include = *.conf").findings, /error: .*wildcards are not expanded/);
});

Deno.test("a configuration knows the files that it was read from", () => {
  using dir = scratch({ "afp.conf": "include = more/a.conf", "more/a.conf": "[A]\npath = /a/$u" });
  deepStrictEqual(dir.load().config.files, [`${dir.root}/afp.conf`, `${dir.root}/more/a.conf`]);
});

Deno.test("the size of a configuration is limited, with all that it includes", () => {
  const half = "# padding padding\n".repeat(32_000);
  using at = scratch({ "half": half, "afp.conf": half + half });
  assertFindings(at.load().findings, /error: .*larger than 1 MiB/);
  assertFindings(at.parse("include = half\ninclude = half").findings, /:2: error: .*1 MiB/);
  assertFindings(loadConfig("/dev/zero").findings, /error: .*larger than 1 MiB/);
  const noise = parseConfig(`[Global]\n${"x = 1\n".repeat(5000)}`).findings;
  ok(noise.length < 1100 && hasErrors(noise));
});

Deno.test("mangled files give findings and plain data, never an exception", () => {
  const random = seeded(7);
  const pieces = [..."[]=\"'#;\\$@,/: \n\r\0\xff", "$u", "include", "constructor", "__proto__"];
  for (let round = 0; round < 500; round++) {
    let text = CLEAN;
    for (let edits = 1 + random.below(5); edits > 0; edits--) {
      const at = random.below(text.length);
      text = text.slice(0, at) + random.pick(pieces) + text.slice(at + random.below(12));
    }
    const loaded = parseConfig(Buffer.from(text, random.pick(["utf8", "latin1"])), "/none/a");
    deepStrictEqual(JSON.parse(JSON.stringify(loaded)), loaded);
  }
});
