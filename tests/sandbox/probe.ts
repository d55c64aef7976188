// Confines itself as a role does, tries what it is told to, reports, and waits to be looked at.
import { confine, prepareSandbox, sandboxLayers } from "../../src/sandbox/mod.ts";
import { WAYS } from "./attempts.ts";

if (globalThis.name === "worker") {
  self.onmessage = async ({ data: [action, target] }) =>
    postMessage(await WAYS.libc[action](target));
  postMessage("ready");
} else {
  const { role, identity, needs, jail, attempts, confined = true } = JSON.parse(Deno.args[0]);
  const worker = new Worker(import.meta.url, { type: "module", name: "worker" });
  const heard = () => new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));
  await heard();
  await WAYS.pool.read("/");

  if (confined) prepareSandbox(role);
  const layers = confined ? confine(role, { identity, needs, jail }).layers : sandboxLayers();

  const results = [];
  for (const [way, action, target] of attempts) {
    if (way === "worker") worker.postMessage([action, target]);
    results.push(await (way === "worker" ? heard() : WAYS[way][action](target)));
  }
  console.log(`REPORT ${JSON.stringify({ pid: Deno.pid, layers, results })}`);
  setTimeout(() => Deno.exit(), 60_000);
}
