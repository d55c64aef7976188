// An AFP session in this process, on a small tmpfs, with our client in front of it and no socket.
import assert from "node:assert/strict";
import { AfpSession, Reply } from "../../src/afp/mod.ts";
import { AfpClient } from "../../src/client/mod.ts";
import { MemoryCatalog } from "../../src/cnid/memory_catalog.ts";
import { shareConfig, volumesFor } from "../../src/config/mod.ts";
import { portableDirectory } from "../../src/ldap-uuid/open_directory.ts";
import { SILENT_LOG } from "../../src/log/log.ts";
import { run } from "../support/run.ts";
import { concat } from "./mutate.ts";
import { ACCOUNT } from "./samples.ts";

const QUANTUM = 0x100000;
const MAX_REPLY = 16 * QUANTUM;

/** A catalog begins at a random ID. The seeds name IDs, so it must be the same one each time. */
export function repeatably(make) {
  const { random } = Math;
  Math.random = () => 0;
  try {
    return make();
  } finally {
    Math.random = random;
  }
}

/** A volume's folder with a neighbour, which no request may change. */
export async function scratchVolume() {
  const root = await Deno.makeTempDir();
  await run("mount", ["-t", "tmpfs", "-o", "size=8m", "tmpfs", root]);
  const folder = `${root}/volume`, outside = `${root}/outside`;
  for (const path of [folder, outside]) Deno.mkdirSync(path);
  Deno.writeTextFileSync(`${outside}/file`, "not in the volume");
  const look = () => [root, outside, `${outside}/file`].map((path) => +Deno.lstatSync(path).ctime);
  let untouched = look();
  return {
    folder,
    outside,
    empty() {
      assert.deepEqual(look(), untouched, "something outside the volume has changed");
      Deno.removeSync(folder, { recursive: true });
      Deno.mkdirSync(folder);
      untouched = look();
    },
  };
}

/** `send` gives a request's answer, and throws where the server met an error it did not foresee. */
export async function localSession(folder, host, version, options = {}) {
  const { config } = shareConfig(folder, { "volume name": "V", ...options });
  const volumes = volumesFor(config, ACCOUNT, { address: "127.0.0.1", port: 1 });
  const faults = [];
  const log = {
    wants: () => false,
    write(level, _message, fields) {
      if (level === "error") faults.push(fields?.cause);
    },
  };
  const catalog = repeatably(() => new MemoryCatalog());
  const services = {
    host,
    log,
    directory: await portableDirectory(config.global, SILENT_LOG, () => [ACCOUNT]),
    global: config.global,
    extensionMap: new Map(),
    volumes: () => volumes,
    isListed: () => true,
    openVolume({ path }) {
      const root = host.openRoot(path);
      return Promise.resolve({ root, catalog, close: () => root.close() });
    },
    publish() {},
    attention() {},
  };
  const session = new AfpSession({ account: ACCOUNT, version, services });
  const reply = new Reply();
  const sent = [];

  async function send(request) {
    const code = await session.handle(request, reply.reset());
    if (faults.length > 0) throw Object.assign(new Error(), { stack: faults.splice(0)[0] });
    assert.ok(code === 0 || code <= -5000 && code > -5100, `result ${code}`);
    assert.ok(reply.length <= MAX_REPLY && !(reply.range?.length >= 2 ** 31), "an endless reply");
    return { code, data: reply.view().slice() };
  }

  const client = new AfpClient({}, {
    quantum: QUANTUM,
    send({ body, data = new Uint8Array(), into, resolve, reject }) {
      sent.push(concat(body, data));
      send(sent.at(-1).slice()).then((answer) => {
        into?.set(answer.data);
        resolve(answer);
      }, reject);
    },
  });
  client.version = version;
  return { client, send, sent, close: () => session.close() };
}
