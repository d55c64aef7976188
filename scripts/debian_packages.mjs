// The Debian packages that the tests need. Each test folder lists its own in `packages.txt`.
// One written `unpack:NAME` would change how the host logs in or looks up accounts, so it is only
// unpacked, and isolate.sh lays its files over /usr for the tests.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { root } from "./toolchain.mjs";

const POLICY = "/usr/sbin/policy-rc.d";
const UNPACK = "unpack:";
const UNPACKED = join(root, "node_modules/.cache/debian");

function unpack(entry) {
  if (!existsSync(UNPACKED)) {
    for (const folder of ["bin", "lib", "sbin"]) {
      mkdirSync(join(UNPACKED, "usr", folder), { recursive: true });
      symlinkSync(join("usr", folder), join(UNPACKED, folder));
    }
  }
  const script = 'apt-get -qq -o APT::Sandbox::User=root download "$1" && ' +
    'dpkg-deb --fsys-tarfile "$1"_*.deb | tar -x --keep-directory-symlink && mv "$1"_*.deb "$2"';
  const args = ["-c", script, "sh", entry.slice(UNPACK.length), entry];
  spawnSync("sh", args, { cwd: UNPACKED, stdio: ["ignore", "ignore", "inherit"] });
}

function isInstalled(name) {
  if (name.startsWith(UNPACK)) return existsSync(join(UNPACKED, name));
  const query = spawnSync("dpkg-query", ["-W", "-f=${db:Status-Status}", name]);
  return String(query.stdout) === "installed";
}

function install(names) {
  const options = {
    stdio: ["ignore", "ignore", "inherit"],
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  };
  // The tests start their own slapd, KDC and Samba, so installing must not start the host's.
  const forbid = !existsSync(POLICY);
  if (forbid) writeFileSync(POLICY, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  try {
    const apt = (...args) =>
      spawnSync("apt-get", ["-o", "DPkg::Lock::Timeout=300", ...args], options);
    apt("update");
    const whole = names.filter((name) => !name.startsWith(UNPACK));
    apt("install", "-y", "--no-install-recommends", ...whole);
    names.filter((name) => name.startsWith(UNPACK)).forEach(unpack);
  } finally {
    if (forbid) rmSync(POLICY);
  }
}

/** Installs what these folders list when it can, and names what stays missing. */
export function ensurePackages(folders) {
  const listed = folders.map((folder) => join(folder, "packages.txt")).filter(existsSync)
    .flatMap((file) => readFileSync(file, "utf8").replace(/#.*/g, "").match(/\S+/g) ?? []);
  let missing = [...new Set(listed)].filter((name) => !isInstalled(name));
  if (missing.length > 0 && process.getuid?.() === 0 && existsSync("/usr/bin/apt-get")) {
    console.log(`Installing ${missing.join(" ")}`);
    install(missing);
    missing = missing.filter((name) => !isInstalled(name));
  }
  if (missing.length > 0) {
    console.log(`Tests that need these Debian packages will not run: ${missing.join(" ")}`);
  }
}
