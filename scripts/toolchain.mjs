// Finds the pinned Deno, installing the npm packages first when they are missing or out of date.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

const readJson = (...parts) => JSON.parse(readFileSync(join(root, ...parts), "utf8"));

function installed([name, version]) {
  return existsSync(join(root, "node_modules", name, "package.json")) &&
    readJson("node_modules", name, "package.json").version === version;
}

/** Returns the path of the `deno` binary, or ends the process with the reason it has none. */
export function ensureDeno() {
  const { dependencies, devDependencies } = readJson("package.json");
  const windows = process.platform === "win32";
  const options = { cwd: root, stdio: ["ignore", 2, 2] };
  if (!Object.entries({ ...dependencies, ...devDependencies }).every(installed)) {
    const install = spawnSync("npm", ["ci", "--include=dev"], { ...options, shell: windows });
    if (install.status !== 0) {
      console.error("afpd: `npm ci` failed, so Deno is not installed");
      process.exit(1);
    }
  }
  const deno = join(root, "node_modules", "deno", windows ? "deno.exe" : "deno");
  // Where npm runs no install scripts, the package's launcher puts the binary in place.
  if (!existsSync(deno)) {
    spawnSync(process.execPath, [join(root, "node_modules/deno/bin.cjs"), "--version"], options);
  }
  return deno;
}
