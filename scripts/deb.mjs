// `npm run deb [-- FOLDER]`: builds a Debian package that carries its own Deno, in dist/ by default.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { stage } from "./production.mjs";
import { ensureDeno, root } from "./toolchain.mjs";

/** Where each file of the project goes. */
const FILES = {
  "packaging/debian/afpd": "usr/bin/afpd",
  "packaging/debian/postinst": "DEBIAN/postinst",
  "packaging/debian/prerm": "DEBIAN/prerm",
  "packaging/debian/postrm": "DEBIAN/postrm",
  "packaging/systemd/afpd.service": "usr/lib/systemd/system/afpd.service",
  "packaging/init.d/afpd": "etc/init.d/afpd",
  "packaging/fail2ban/afpd.conf": "etc/fail2ban/filter.d/afpd.conf",
  "packaging/pam/afpd": "usr/lib/afpd/packaging/pam/afpd",
  "packaging/afp.conf": "usr/share/doc/afpd/examples/afp.conf",
  "LICENSE": "usr/share/doc/afpd/copyright",
  "docs": "usr/share/doc/afpd/docs",
};

/** Netatalk's package has pages of the same names, and must be able to stay for the way back. */
const PAGES = { "afpd.8": "man8/afpd.8afpd.gz", "afp.conf.5": "man5/afp.conf.5afpd.gz" };

const deno = ensureDeno();
const { version, description } = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));
const output = (program, ...args) => execFileSync(program, args, { encoding: "utf8" }).trim();
const architecture = output("dpkg", "--print-architecture");
const tree = fs.mkdtempSync(join(tmpdir(), "afpd-deb-"));

function write(path, content) {
  fs.mkdirSync(dirname(join(tree, path)), { recursive: true });
  fs.writeFileSync(join(tree, path), content);
}

try {
  stage(join(tree, "usr/lib/afpd"));
  fs.copyFileSync(deno, join(tree, "usr/lib/afpd/deno"));
  for (const [from, to] of Object.entries(FILES)) {
    fs.cpSync(join(root, from), join(tree, to), { recursive: true });
  }
  for (const [from, to] of Object.entries(PAGES)) {
    write(`usr/share/man/${to}`, gzipSync(fs.readFileSync(join(root, "packaging/man", from))));
  }
  const configuration = Object.values(FILES).filter((path) => path.startsWith("etc/"));
  write("DEBIAN/conffiles", configuration.map((path) => `/${path}\n`).join(""));
  write(
    "DEBIAN/control",
    `Package: afpd
Version: ${version}
Architecture: ${architecture}
Maintainer: The afpd authors <afpd@invalid>
Section: net
Priority: optional
Installed-Size: ${parseInt(output("du", "-sk", tree))}
Depends: libc6 (>= 2.29), libgcc-s1, passwd
Recommends: libpam-runtime, libgssapi-krb5-2
Description: ${description}
 It serves Macs from System 7 on, from Netatalk's afp.conf and its files on disk.
`,
  );
  execFileSync("chmod", ["-R", "u=rwX,go=rX", tree]);
  const folder = resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? join(root, "dist"));
  const file = join(folder, `afpd_${version}_${architecture}.deb`);
  fs.mkdirSync(folder, { recursive: true });
  output("dpkg-deb", "--root-owner-group", "-Zgzip", "-z3", "--build", tree, file);
  console.log(file);
} finally {
  fs.rmSync(tree, { recursive: true });
}
