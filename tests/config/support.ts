// Configurations in scratch folders, and short ways to ask about them.
import { deepStrictEqual, match, strictEqual } from "node:assert";
import { dirname } from "node:path";
import { formatFinding, loadConfig, parseConfig, volumesFor } from "../../src/config/mod.ts";

/** A scratch folder. Keys that end in "/" are folders, and `ROOT` in text is the folder's path. */
export function scratch(files = {}) {
  const root = Deno.realPathSync(Deno.makeTempDirSync());
  const write = (name, content) => {
    Deno.mkdirSync(dirname(`${root}/${name}x`), { recursive: true });
    if (name.endsWith("/")) return;
    if (typeof content !== "string") return Deno.writeFileSync(`${root}/${name}`, content);
    Deno.writeTextFileSync(`${root}/${name}`, content.replaceAll("ROOT", root));
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    root,
    write,
    load: (name = "afp.conf") => loadConfig(`${root}/${name}`),
    parse: (text) => parseConfig(text.replaceAll("ROOT", root), `${root}/afp.conf`),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}

/** Parses these lines as part of a volume that needs no folder. They begin at line 3. */
export function volumeWith(lines, global = "") {
  const text = `[V]\npath = /nowhere/$u\n${lines}\n[Global]\n${global}`;
  const { config, findings } = parseConfig(text, "afp.conf");
  return { options: config.volumes[0].options, global: config.global, findings };
}

export const globalWith = (lines) => volumeWith("", lines);

/** Asserts that the findings are these, in order. */
export function assertFindings(findings, ...patterns) {
  const lines = findings.map(formatFinding);
  if (patterns.length === 0) return deepStrictEqual(lines, []);
  strictEqual(lines.length, patterns.length, lines.join("\n"));
  lines.forEach((line, index) => match(line, patterns[index]));
}

export function account(name, more = {}) {
  const groupNames = more.groupNames ?? ["users"];
  const groups = groupNames.map((_, index) => 100 + index);
  const defaults = { uid: 1000, gid: 100, home: "", fullName: "", guest: false };
  return { name, groups, groupNames, ...defaults, ...more };
}

export function served(config, user, address = "192.0.2.7") {
  const who = typeof user === "string" ? account(user) : user;
  return volumesFor(config, who, { address, port: 50000 });
}
