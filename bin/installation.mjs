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

/** What Deno runs, by its path in the package. */
function sources(names = ["afpd.ts", "deno.json", "package.json", "permissions.json", "src"]) {
  return names.sort().flatMap((name) =>
    fs.statSync(join(root, name)).isDirectory()
      ? sources(fs.readdirSync(join(root, name)).map((child) => join(name, child)))
      : [[name, fs.readFileSync(join(root, name))]]
  );
}

/** Each path in a view of the package, with its bytes or with the folder that it links to. */
function contents() {
  const packages = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies })
    .map((name) => [join("node_modules", name), packageFolder(name)]);
  return [...sources(), ...packages.filter(([, folder]) => folder)];
}

function makeView(parent, entries) {
  const view = fs.mkdtempSync(join(parent, "afpd-"));
  for (const [name, content] of entries) {
    fs.mkdirSync(dirname(join(view, name)), { recursive: true });
    if (typeof content === "string") fs.symlinkSync(content, join(view, name), "junction");
    else fs.writeFileSync(join(view, name), content);
  }
  return view;
}

function cachedView(entries) {
  // Root runs what the view points to, so under sudo it must not lie in the calling user's home.
  const cache = process.getuid?.() === 0
    ? join(userInfo().homedir, ".cache")
    : process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const hash = entries.flat().reduce((hash, part) => hash.update(part), createHash("sha256"));
  const view = join(cache, "afpd", hash.digest("hex").slice(0, 16));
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
 * `node_modules` in it, so an installed package is run from a copy: one that is kept in the user's
 * cache, or else a temporary one. Links would not do, as a role may not follow them to its code.
 */
export function runnableRoot() {
  if (!root.split(sep).includes("node_modules")) return root;
  const entries = contents();
  try {
    return cachedView(entries);
  } catch {
    const view = makeView(tmpdir(), entries);
    process.on("exit", () => fs.rmSync(view, { recursive: true, force: true }));
    return view;
  }
}
