// Parsers that take bytes or text and keep no state.
import assert from "node:assert/strict";
import { authenticatorOf } from "../../src/accounts/kerberos/authenticator.ts";
import { formatEntries, parseEntries } from "../../src/accounts/password_file/entries.ts";
import { decodePosix, encodePosix, NFS4_LAYOUTS, posixOfMode } from "../../src/acl/mod.ts";
import { describeVolumes, formatFinding, parseConfig, volumesFor } from "../../src/config/mod.ts";
import { parseExtensionMap } from "../../src/config/extension_map.ts";
import { Findings } from "../../src/config/finding.ts";
import { OPTIONS } from "../../src/config/options.ts";
import { readPacket, writePacket } from "../../src/events/packet.ts";
import { Embedded, IdList, marshal, parseQuery, unmarshal } from "../../src/spotlight/mod.ts";
import { parseAppleDouble } from "../../src/volume/formats/apple_double.ts";
import { embeddedXattrs, keepingOnly } from "../../src/volume/formats/embedded_xattrs.ts";
import { decodeMetadata } from "../../src/volume/formats/metadata.ts";
import { buildXattrIndex, parseXattrIndex } from "../../src/volume/formats/xattr_index.ts";
import { decodeIntent } from "../../src/volume/intent.ts";
import { Writer } from "../../src/wire/mod.ts";
import { bytesOf, fuzz, orRefusal, textOf } from "./fuzz.ts";
import { ACCOUNT, APPLE_DOUBLES, QUERIES } from "./samples.ts";

fuzz("AppleDouble", { inputs: 20_000 }, () => ({
  seeds: APPLE_DOUBLES,
  run(bytes) {
    const file = parseAppleDouble(bytes);
    if (!file) return "refused";
    const { finderInfo, comment } = decodeMetadata(file, "file");
    assert.equal(finderInfo?.length ?? 32, 32);
    const xattrs = embeddedXattrs(file, bytes.length);
    for (const { offset, length } of xattrs) assert.ok(offset + length <= bytes.length);
    if (xattrs.length > 0) {
      const rewrite = keepingOnly(file, xattrs.slice(1));
      assert.ok(rewrite.offset + rewrite.bytes.length <= bytes.length);
    }
    return [file.entries.size, !finderInfo, !comment, xattrs.length];
  },
}));

fuzz("the index of extended attributes", { inputs: 5000 }, () => ({
  seeds: [buildXattrIndex(new Map([["com.apple.quarantine", 57], ["é", 0]]))],
  run(bytes) {
    const index = parseXattrIndex(bytes);
    if (index) assert.deepEqual(parseXattrIndex(buildXattrIndex(index)), index);
    return index?.size;
  },
}));

fuzz("notes of interrupted changes", { inputs: 5000 }, () => {
  const note = new Writer().bytes(bytesOf("afpI")).u16(1).u32(1).u32(1);
  const address = (name) => note.str16(bytesOf("dir")).str16(bytesOf(name));
  address("a");
  address("b").u64(7);
  address("a").u32(17).u32(20).u16(0o644).str16(bytesOf("metadata"));
  return {
    seeds: [note.view()],
    run: (bytes) => orRefusal(() => decodeIntent(bytes)?.steps.length),
  };
});

fuzz("POSIX ACLs", { inputs: 10_000 }, () => ({
  seeds: [{}, { users: new Map([[1, 7]]), groups: new Map([[2, 5]]), mask: 7 }]
    .map((named) => encodePosix({ ...posixOfMode(0o750), ...named })),
  run: (bytes) =>
    orRefusal(() => {
      const acl = decodePosix(bytes);
      assert.deepEqual(decodePosix(encodePosix(acl)), acl);
      return [acl.users.size, acl.groups.size];
    }),
}));

for (const [name, layout] of Object.entries(NFS4_LAYOUTS)) {
  const subjects = [{ kind: "owner" }, { kind: "everyone" }, { kind: "group", id: 20 }];
  if (layout.hasNames) subjects.push({ kind: "userName", name: "bob@example.com" });
  const entries = subjects.map((subject, at) => ({
    subject,
    type: at & 1,
    flags: 3,
    rights: 0x1ff,
  }));
  fuzz(`NFSv4 ACLs of ${name}`, { inputs: 10_000 }, () => ({
    seeds: [layout.encode({ flags: 0, entries })],
    words: ["GROUP@", "4294967296"],
    run: (bytes) =>
      orRefusal(() => {
        const acl = layout.decode(bytes);
        assert.equal(layout.decode(layout.encode(acl)).entries.length, acl.entries.length);
        return acl.entries.map(({ subject }) => subject.kind).slice(0, 3);
      }),
  }));
}

fuzz("Kerberos tokens", { inputs: 5000 }, () => {
  const der = (tag, ...parts) => [tag, 0x81, parts.flat().length, ...parts.flat()];
  const sealed = der(0xa4, der(0x30, der(0xa0, [2, 1, 18]), der(0xa2, der(4, [1, 2, 3]))));
  const request = der(0x6e, der(0x30, der(0xa0, [2, 1, 5]), sealed));
  return {
    seeds: [Uint8Array.from(der(0x60, der(6, [42]), [1, 0], request))],
    run: (bytes) => orRefusal(() => authenticatorOf(bytes).length),
  };
});

fuzz("the password file", { inputs: 5000 }, () => ({
  seeds: [formatEntries([{ name: "a", hash: "s3cret", groups: ["g"], expires: "2030-01-31" }])],
  words: ['"', "null", "[]", "{}", '"locked":true,'],
  run(bytes) {
    try {
      return parseEntries(textOf(bytes)).length;
    } catch (error) {
      if (error.constructor !== Error) throw error;
      return error.message.slice(0, 20);
    }
  },
}));

fuzz("Spotlight messages", { inputs: 20_000 }, () => ({
  seeds: [
    [[["openQueryWithParams:forContext:", 1n, 2n], new Map([["kMDQueryString", QUERIES[0]]])]],
    [[null, true, 1.5, new Date(0), new Uint8Array(16), new IdList(1, 2, [17, 18])]],
    [new Embedded([["name", [new Embedded([7n])]]])],
  ].map(marshal),
  words: ["md031234", Uint8Array.of(1, 0, 0, 2, 1, 0, 0, 0), Uint8Array.of(0, 0x1c)],
  run: (bytes) => orRefusal(() => unmarshal(bytes).length),
}));

fuzz("Spotlight queries", { inputs: 20_000 }, () => {
  const stat = { kind: "file", size: 5, uid: 1, gid: 1, modified: 1e12, born: 1e12 };
  const subjects = ["Résumé 2.txt", "a".repeat(255)].map((name) => ({ name, stat }));
  return {
    seeds: QUERIES,
    words: ["(", ")", "&&", "||", "!", "*", '"', "\\", "*a", "$time.now(", "1e999", "==", ">="],
    run: (bytes) =>
      orRefusal(() => {
        const rules = { attributes: [], expressions: true };
        return subjects.map(parseQuery(textOf(bytes), rules, new Date(1e12)).matches);
      }),
  };
});

fuzz("afp.conf", { inputs: 8000 }, () => {
  const folder = Deno.makeTempDirSync();
  Deno.writeTextFileSync(`${folder}/more.conf`, `[More]\npath = ${folder}/$u\nstat vol = no\n`);
  const values = [
    "yes",
    "0660",
    "10.0.0.0/8 ::1/64",
    '"@a b" c',
    "[::1]:548",
    "default:info",
    "$u/$v",
  ];
  return {
    seeds: [
      ...[...OPTIONS].map(([name, { scope }], at) =>
        `[Global]\n${scope === "V" ? "[V]\npath = /usr\n" : ""}${name} = ${
          values[at % values.length]
        }\n`
      ),
      "[global]\nvol preset = P ; c\ninclude = more.conf\n[P]\nfile perm = \\\n 0660\n",
      '[Homes]\nbasedir regex = ^/(home|usr)\nhome name = "$f\'s"\npreexec = x "$u" `$d`\n',
      "\ufeff[Global]\r\nunix charset = ISO-8859-1\r\nuam list = uams_dhx2.so,guest\r\n",
      "[Global]\nldap uri = ldaps://a:1 ldapi://%2f\nfce listener = a:1\n[V]\npath=/usr\nveto files=a/",
    ],
    words: [...values, "\n", "\\", '"', "$", "[", "]", "=", "#", "constructor", "\n[Homes]\n"],
    run(bytes) {
      const { config, findings } = parseConfig(bytes, `${folder}/afp.conf`);
      findings.forEach(formatFinding);
      if (!findings.some(({ severity }) => severity === "error")) {
        describeVolumes(config);
        volumesFor(config, { ...ACCOUNT, home: "/usr/lib" }, { address: "::1", port: 1 });
      }
      return findings[0]?.message.replace(/\d+|".*"|\/.*/gs, "").slice(0, 30);
    },
    end: () => Deno.removeSync(folder, { recursive: true }),
  };
});

fuzz("the extension map", { inputs: 3000 }, () => ({
  seeds: ['# map\n.txt "TEXT" "ttxt" Text\n. "????" "????"\n.c "TEXT"  "CWIE"\n'],
  words: ['"', "\n", "."],
  run(bytes) {
    const rows = parseExtensionMap(bytes, "extmap.conf", new Findings());
    for (const [, codes] of rows) assert.equal(codes.length, 8);
    return rows.length;
  },
}));

fuzz("change event packets", { inputs: 3000 }, () => ({
  seeds: [1, 2].map((version) =>
    writePacket({ kind: "fmov", id: 1, pid: 2, user: "u", path: "/a", source: "/b" }, version)
  ),
  run: (bytes) => orRefusal(() => readPacket(bytes).kind),
}));
