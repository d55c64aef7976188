// Where npm put this package and its dependencies, and how Deno gets to see them.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import { homedir, tmpdir, userInfo } from "node:os";
import { dirname, join, sep } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const manifest = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));

/** The real folder of a package as seen from another, however npm laid them out. */
export function packageFolder(name, from = root) {
  const folders = createRequire(join(from, "package.json")).resolve.paths(`${name}/`);
  const found = folders.map((folder) => join(folder, name))
    .find((folder) => fs.existsSync(join(folder, "package.json")));
  return found && fs.realpathSync(found);
}

/** The Deno binary. It is taken from its platform's package, so no install script has to run. */
export function denoBinary() {
  const { platform, arch } = process;
  const launcher = packageFolder("deno");
  if (!launcher) throw new Error(`its dependencies are missing; run "npm install" in ${root}`);
  const name = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  const folder = packageFolder(name, launcher);
  if (folder) return join(folder, platform === "win32" ? "deno.exe" : "deno");
  throw new Error(`${name} is not installed: Deno has no such build, or npm omitted optional ones`);
}

/** The path in a view of the package, and the target, of each link that makes it up. */
function links() {
  const packages = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
  return [
    ...fs.readdirSync(root).filter((name) => name !== "node_modules")
      .map((name) => [name, join(root, name)]),
    ...packages.map((name) => [join("node_modules", name), packageFolder(name)]),
  ].filter(([, target]) => target);
}

function makeView(parent, entries) {
  const view = fs.mkdtempSync(join(parent, "afpd-"));
  for (const [name, target] of entries) {
    fs.mkdirSync(dirname(join(view, name)), { recursive: true });
    fs.symlinkSync(target, join(view, name));
  }
  return view;
}

function cachedView(entries) {
  // Root runs what the view points to, so under sudo it must not lie in the calling user's home.
  const cache = process.getuid?.() === 0
    ? join(userInfo().homedir, ".cache")
    : process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const key = createHash("sha256").update(JSON.stringify(entries)).digest("hex").slice(0, 16);
  const view = join(cache, "afpd", key);
  if (fs.existsSync(join(view, "afpd.ts"))) return view;
  fs.mkdirSync(dirname(view), { recursive: true, mode: 0o700 });
  const made = makeView(dirname(view), entries);
  try {
    fs.renameSync(made, view);
  } catch (error) {
    fs.rmSync(made, { recursive: true });
    if (!fs.existsSync(join(view, "afpd.ts"))) throw error;
  }
  return view;
}

/**
 * A folder from which Deno will run the package. Deno refuses TypeScript whose path has
 * `node_modules` in it, so an installed package is run through a folder of links: one that is kept
 * in the user's cache, or else a temporary one.
 */
export function runnableRoot() {
  if (!root.split(sep).includes("node_modules")) return root;
  const entries = links();
  try {
    return cachedView(entries);
  } catch {
    const view = makeView(tmpdir(), entries);
    process.on("exit", () => fs.rmSync(view, { recursive: true, force: true }));
    return view;
  }
}
