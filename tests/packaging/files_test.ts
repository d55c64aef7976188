// The files under packaging/, and the shape of the source.
import assert from "node:assert/strict";
import { COMMANDS } from "../../src/cli/commands.ts";
import { parseConfig } from "../../src/config/mod.ts";
import { VERSION } from "../../src/version.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";
import { REPOSITORY } from "../support/server.ts";

const read = (path) => Deno.readTextFileSync(`${REPOSITORY}/${path}`);

testNeeding(["mandoc"], "the manual pages are sound, and name every command", async () => {
  const pages = ["packaging/man/afpd.8", "packaging/man/afp.conf.5"];
  await run("mandoc", ["-T", "lint", "-W", "warning", ...pages], { cwd: REPOSITORY });
  const listed = read(pages[0]).match(/(?<=^\.It Cm )\w+/gm);
  assert.deepEqual(listed.sort(), Object.keys(COMMANDS).sort());
});

Deno.test("each line of the sample afp.conf can be turned on", () => {
  const text = read("packaging/afp.conf").replace(/^;(?=\S)/gm, "").replace(
    "/srv/projects",
    "/usr",
  );
  const { config, findings } = parseConfig(text);
  assert.deepEqual(findings.filter(({ severity }) => severity !== "note"), []);
  assert.equal(config.volumes.length, 2);
});

Deno.test("the program and the package have one version", () => {
  assert.equal(JSON.parse(read("package.json")).version, VERSION);
});

Deno.test("no module imports itself, by any path", async () => {
  const { stdout } = await run(Deno.execPath(), ["info", "--json", "afpd.ts"], { cwd: REPOSITORY });
  const imports = new Map(
    JSON.parse(stdout).modules.map(({ specifier, dependencies = [] }) => [
      specifier,
      dependencies.flatMap(({ code, type }) => (code ?? type)?.specifier ?? []),
    ]),
  );
  const cycles = [], done = new Set();
  function visit(module, trail) {
    if (trail.includes(module)) {
      cycles.push(
        trail.slice(trail.indexOf(module)).map((url) => url.split("/src/")[1]).join(" > "),
      );
    } else if (!done.has(module)) {
      for (const next of imports.get(module) ?? []) visit(next, [...trail, module]);
      done.add(module);
    }
  }
  for (const module of imports.keys()) visit(module, []);
  assert.ok(done.size > 300);
  assert.deepEqual(cycles, []);
});
