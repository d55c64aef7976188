// The Debian packages that the tests need. Each test folder lists its own in `packages.txt`.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const POLICY = "/usr/sbin/policy-rc.d";

function isInstalled(name) {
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
    apt("install", "-y", "--no-install-recommends", ...names);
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
