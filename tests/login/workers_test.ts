import { deepStrictEqual, ok, rejects, strictEqual } from "node:assert";
import { METHODS, UamWorker } from "../../src/uam/mod.ts";

// This process holds every permission, and each attempt would succeed in it.
const attempts = (folder, port) => `
  const tries = {
    read: () => Deno.readTextFile("${folder}/file"),
    "read by node": async () => (await import("node:fs")).readFileSync("${folder}/file"),
    import: () => import(["file://${folder}", "module.js"].join("/")),
    write: () => Deno.writeTextFile("${folder}/written", ""),
    connect: () => Deno.connect({ hostname: "127.0.0.1", port: ${port} }),
    listen: () => Deno.listen({ hostname: "127.0.0.1", port: 0 }),
    env: () => Deno.env.get("PATH"),
    sys: () => Deno.hostname(),
    ffi: () => Deno.dlopen("libc.so.6", {}),
    run: () => new Deno.Command("/bin/true").output(),
    "wider worker": () => new Worker("data:,", { type: "module", deno: { permissions: { env: true } } }),
  };
  const outcomes = {};
  for (const [name, attempt] of Object.entries(tries)) {
    outcomes[name] = await Promise.try(attempt).then(() => "allowed", (error) =>
      /Requires \\w+ access|escalate/.test(error.message) ? "denied" : error.message);
  }
  const report = new TextEncoder().encode(JSON.stringify(outcomes));
  addEventListener("message", ({ data: { exchange } }) => {
    if (exchange === 0) postMessage({ exchange, step: { type: "done", data: report } });
  });`;

for (const { name, source } of METHODS) {
  Deno.test(`the worker of ${name} is denied files, network, environment, FFI and programs`, async () => {
    const folder = await Deno.makeTempDir();
    using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    await Deno.writeTextFile(`${folder}/file`, "text");
    await Deno.writeTextFile(`${folder}/module.js`, "export {};");
    const worker = new UamWorker(name, source + attempts(folder, listener.addr.port));
    try {
      const { data } = await worker.step({ type: "request", exchange: 0, data: new Uint8Array() });
      const outcomes = Object.entries(JSON.parse(new TextDecoder().decode(data)));
      strictEqual(outcomes.length, 11);
      deepStrictEqual(outcomes.filter(([, outcome]) => outcome !== "denied"), []);
    } finally {
      worker.close();
      await Deno.remove(folder, { recursive: true });
    }
  });
}

Deno.test("a worker that fails or talks nonsense is ended, and its exchanges with it", async () => {
  for (const fault of ['postMessage({ step: "granted" })', 'setTimeout(() => { throw "x"; })']) {
    const worker = new UamWorker(
      "faulty",
      `export const logIn = () => new Promise(() => ${fault});`,
    );
    await rejects(worker.step({ type: "logIn", exchange: 1, data: new Uint8Array() }), /faulty/);
    ok(!worker.alive);
  }
});
