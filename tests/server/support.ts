// What the tests of the server, of reconnects and of its operation share.
import { DsiCommand } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { run, sleep, until } from "../support/run.ts";
import { afpdCommand, MODES, needsOf, startServer } from "../support/server.ts";

/** A test with a server of its own, once in each of `modes`. A failure shows the server's log. */
export function withServer(name, { modes = MODES, needs = [], ...options }, fn) {
  for (const mode of modes) {
    testNeeding([...needsOf(mode), ...needs], `${mode}: ${name}`, async (t) => {
      await using server = await startServer({ users: ["alice"], ...options, mode });
      let passed = true;
      const step = async (name, fn) => passed = await t.step(name, fn) && passed;
      try {
        await fn(server, step);
      } catch (error) {
        passed = false;
        throw error;
      } finally {
        if (!passed) console.log(server.log().slice(-6000));
      }
    });
  }
}

/** Runs `afpd ARGS` to its end, whatever its exit code. */
export function afpd(args, { mode = "system", denoFlags, ...options } = {}) {
  const [program, ...rest] = afpdCommand(mode, args, denoFlags);
  return run(program, rest, { check: false, ...options });
}

/** Runs a control command against a server. */
export const control = (server, ...args) => afpd([...args, "--state", server.state]);

/** What `afpd status --json` prints, asked over the control socket to spare a process. */
export async function statusOf(server) {
  const { ControlClient } = await import("../../src/server/control_client.ts");
  const client = await ControlClient.connect(server.state);
  try {
    return await client.request({ command: "status" });
  } finally {
    client.close();
  }
}

export const logged = (server, pattern, from = 0) =>
  until(`the log to show ${pattern}`, () => server.log().slice(from).match(pattern));

/** Changes afp.conf, sends SIGHUP, and waits for the outcome in the log. */
export async function reload(server, changes, outcome = /configuration reloaded/) {
  if (changes) await server.configure(changes);
  const from = server.log().length;
  server.process.signal("SIGHUP");
  return await logged(server, outcome, from);
}

export const volumeNames = async (client) =>
  (await client.getServerParms()).volumes.map(({ name }) => name).sort();

/** Whether a process exists and is no zombie. */
export function alive(pid) {
  try {
    return !/\) [ZX] /.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}

export const concat = (...parts) => Uint8Array.from(parts.flatMap((part) => [...part]));

export const pstr = (text) => [text.length, ...new TextEncoder().encode(text)];

/** A DSI request, laid out by hand so that it owes nothing to the server's own code. */
export function frame(command, id, body = [], { flags = 0, offset = 0, length } = {}) {
  const header = new DataView(new ArrayBuffer(16));
  header.setUint8(0, flags);
  header.setUint8(1, command);
  header.setUint16(2, id);
  header.setUint32(4, offset);
  header.setUint32(8, length ?? body.length);
  return concat(new Uint8Array(header.buffer), body);
}

export const OPEN_SESSION = frame(DsiCommand.OpenSession, 0, [1, 4, 0, 0, 4, 0]);

export const guestLogin = (version = "AFP3.4") =>
  frame(DsiCommand.Command, 1, [18, ...pstr(version), ...pstr("No User Authent")]);

/** A bare TCP connection to a server. */
export async function rawConnection({ hostname, port }) {
  const socket = await Deno.connect({ hostname, port });
  socket.setNoDelay(true);
  async function take(length) {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      const count = await socket.read(bytes.subarray(filled)).catch(() => null);
      if (count === null) return null;
      filled += count;
    }
    return bytes;
  }
  const raw = {
    async send(...frames) {
      for (let rest = concat(...frames); rest.length > 0;) {
        rest = rest.subarray(await socket.write(rest));
      }
    },
    /** Sends the bytes in pieces of the sizes that `size()` gives, each in a packet of its own. */
    async dribble(bytes, size) {
      for (let at = 0; at < bytes.length; await sleep(1)) {
        await raw.send(bytes.subarray(at, at += size()));
      }
    },
    /** The next frame of any kind, or null once the server has closed the connection. */
    async next() {
      const head = await take(16);
      if (!head) return null;
      const view = new DataView(head.buffer);
      const [flags, command] = head;
      const data = await take(view.getUint32(8));
      return { flags, command, id: view.getUint16(2), code: view.getInt32(4), data };
    },
    /** The next reply, past the server's own requests. */
    async reply() {
      let next;
      do next = await raw.next(); while (next?.flags === 0);
      return next;
    },
    /** Opens a session and logs in as a guest. */
    async logIn(version) {
      await raw.send(OPEN_SESSION);
      await raw.reply();
      await raw.send(guestLogin(version));
      const { code } = await raw.reply();
      if (code !== 0) throw new Error(`the guest login gave ${code}`);
      return raw;
    },
    [Symbol.dispose]: () => socket.close(),
  };
  return raw;
}
