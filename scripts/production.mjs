// What a finished product consists of: the project's own files, and the packages that they import.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./toolchain.mjs";

const OWN = [
  "afpd.ts",
  "mod.ts",
  "deno.json",
  "package.json",
  "permissions.json",
  "LICENSE",
  "src",
];

/** The folders under node_modules that the server can reach. Deno itself and add-ons are not. */
function packageFolders() {
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  return Object.entries(packages)
    .filter(([folder, { dev, optional, devOptional }]) =>
      folder && !dev && !optional && !devOptional
    )
    .map(([folder]) => folder).filter((folder) => folder !== "node_modules/deno");
}

/** Copies all that the server needs, but Deno, into a folder. */
export function stage(folder) {
  for (const path of [...OWN, ...packageFolders()]) {
    cpSync(join(root, path), join(folder, path), { recursive: true, dereference: true });
  }
}
