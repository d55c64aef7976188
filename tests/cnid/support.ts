// Catalogs on their own, without a server, and made-up items to show them.
import { openCatalogs } from "../../src/cnid/mod.ts";
import { CALLS, readReply, writeRequest } from "../../src/cnid/protocol.ts";
import { Writer } from "../../src/wire/mod.ts";

export const ROOT = 2;
export const LONG_AGO = Date.UTC(2020, 0, 1);

/** A file as a session would report it. Its birth time and generation follow from its inode. */
export const file = (name, ino, more = {}) => ({
  name,
  dev: 0,
  ino,
  born: LONG_AGO + ino,
  generation: ino,
  directory: false,
  linked: false,
  hint: 0,
  ...more,
});

export const folder = (name, ino, more = {}) => file(name, ino, { directory: true, ...more });

export const files = (count, from = 1) =>
  Array.from({ length: count }, (_, at) => file(`file ${from + at}`, from + at));

/** A log that keeps its lines as text. */
export function keptLog() {
  const lines = [];
  const write = (level, message, fields) =>
    lines.push(`${level}: ${message} ${JSON.stringify(fields)}`);
  return { wants: () => true, write, text: () => lines.join("\n") };
}

export function scratch() {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "afpd-cnid-" }));
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Opens a catalog and gives each call of the protocol as an asynchronous method. */
export async function connect(home, key = "volume", { admin = true, onEpoch } = {}) {
  const log = keptLog();
  const catalogs = await openCatalogs(home, log);
  const connection = await catalogs.connect(key, { admin, onEpoch }).catch(async (error) => {
    await catalogs.close();
    throw error;
  });
  const calls = Object.fromEntries(
    Object.entries(CALLS).map(([name, call]) => [name, async (argument) => {
      const reply = await connection.serve(writeRequest(new Writer(), call, argument));
      return reply && readReply(call, reply).result;
    }]),
  );
  const ids = async (parent, items) => {
    const all = [];
    for (let at = 0; at < items.length; at += 1000) {
      all.push(...await calls.identify({ parent, items: items.slice(at, at + 1000) }));
    }
    return all;
  };
  return {
    ...calls,
    log,
    connection,
    ids,
    id: async (parent, item) => (await ids(parent, [item]))[0],
    pathOf: async (id) => (await calls.resolve(id))?.map(({ name }) => name).join("/") ?? null,
    remove: (parent, item) => calls.removed({ place: { parent, name: item.name }, identity: item }),
    close: () => catalogs.close(),
    [Symbol.asyncDispose]: () => catalogs.close(),
  };
}

export const sqliteIn = (folder) => ({ kind: "sqlite", folder });
