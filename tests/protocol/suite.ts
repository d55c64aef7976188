// Runs each test of a file once in each mode, against one server per mode with emptied volumes.
import { deepStrictEqual, fail, strictEqual } from "node:assert";
import { AfpError, OpenMode, resultName } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { MODES, needsOf, startServer } from "../support/server.ts";

export const READ = { mode: OpenMode.Read };
export const READ_WRITE = { mode: OpenMode.Read | OpenMode.Write };
export const RESOURCE = { resource: true };

export const bytes = (text) => new TextEncoder().encode(text);
export const text = (data) => new TextDecoder().decode(data);
export const names = (items) => items.map((item) => item.name).sort();
export const onDisk = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

/** Compares without printing a difference of megabytes. */
export function sameBytes(actual, expected) {
  strictEqual(actual.length, expected.length, `${actual.length} bytes, not ${expected.length}`);
  const at = actual.findIndex((byte, index) => byte !== expected[index]);
  strictEqual(at, -1, `the bytes differ at offset ${at}`);
}

/** Asserts that the keys of `expected` have those values in `actual`. */
export function has(actual, expected) {
  deepStrictEqual(Object.fromEntries(Object.keys(expected).map((k) => [k, actual[k]])), expected);
}

/** The name of a command's result. */
export function outcome(promise) {
  return promise.then(() => "NoErr", (error) => {
    if (error instanceof AfpError) return resultName(error.code);
    throw error;
  });
}

/** Asserts that a command fails with one of these results. */
export async function refused(promise, ...results) {
  const result = await outcome(promise);
  if (!results.includes(result)) fail(`the result is ${result}, not ${results.join(" or ")}`);
}

/** Makes a file on the host that every user may change. */
export function hostFile(path, content = "") {
  Deno.writeFileSync(path, typeof content === "string" ? bytes(content) : content);
  Deno.chmodSync(path, 0o666);
}

/** Makes a folder on the host that every user may change. */
export function hostFolder(path) {
  Deno.mkdirSync(path);
  Deno.chmodSync(path, 0o777);
}

/**
 * Gives a `test(name, fn)` for servers started with `options`. `fn` gets `{ server, mode, client,
 * volume, path, mount }`: alice's session with the first volume, `path(...)` for a place in it on
 * the host, and `mount(name, user, version)` for others. Sessions are kept from test to test.
 *
 * `test.system` leaves out portable mode. `test.afpd` and `test.afpdSystem` are for behaviour that
 * Netatalk lacks.
 */
export function suite(options = {}, needs = []) {
  const servers = new Map();
  const sessions = new Map();
  Deno.test.afterAll(() =>
    Promise.allSettled([...servers.values()].map(async (s) => (await s).stop()))
  );

  async function context(mode) {
    if (!servers.has(mode)) servers.set(mode, startServer({ ...options, mode }));
    const server = await servers.get(mode);
    const [first] = Object.keys(server.folders);
    for (const [name, folder] of Object.entries(server.folders)) {
      if (options.keep?.includes(name)) continue;
      for (const entry of onDisk(folder)) {
        Deno.removeSync(`${folder}/${entry}`, { recursive: true });
      }
    }
    const session = async (user = "alice", version = 34) => {
      const key = `${mode} ${user} ${version}`;
      if (!sessions.get(key)?.connection.isOpen) {
        sessions.set(key, await server.connect(user, { version }));
      }
      return sessions.get(key);
    };
    const mount = async (name = first, user = undefined, version = undefined) =>
      (await session(user, version)).openVolume(name);
    const path = (...parts) => server.path(first, ...parts);
    return { server, mode, session, mount, path, client: await session(), volume: await mount() };
  }

  const register = (...without) => (name, fn) => {
    for (const mode of MODES.filter((mode) => !without.includes(mode))) {
      testNeeding([...needsOf(mode), ...needs], `${mode}: ${name}`, async () => {
        const given = await context(mode);
        const logged = given.server.log().length;
        try {
          await fn(given);
        } catch (error) {
          console.log(given.server.log().slice(logged).slice(-4000));
          // Forks that it left open must not fail the next test too.
          await given.server.closeClients();
          throw error;
        }
      });
    }
  };
  return Object.assign(register(), {
    system: register("portable"),
    afpd: register("netatalk"),
    afpdSystem: register("netatalk", "portable"),
  });
}
