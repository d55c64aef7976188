// What a taken-over role might try, by each way that it has. The C functions are opened before
// confinement, which is more than any real role holds.
import { callNumber } from "../../src/sandbox/call_numbers.ts";

const word = "i64";
const SYMBOLS = {
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  openAside: {
    name: "open",
    parameters: ["buffer", "i32", "u32"],
    result: "i32",
    nonblocking: true,
  },
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  connect: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  sendto: { parameters: ["i32", "buffer", "usize", "i32", "buffer", "u32"], result: "i32" },
  system: { parameters: ["buffer"], result: "i32" },
  execve: { parameters: ["buffer", "buffer", "buffer"], result: "i32" },
  kill: { parameters: ["i32", "i32"], result: "i32" },
  unshare: { parameters: ["i32"], result: "i32" },
  mknod: { parameters: ["buffer", "u32", "u64"], result: "i32" },
  chmod: { parameters: ["buffer", "u32"], result: "i32" },
  syscall: { parameters: [word, word, word, word], result: "i32" },
};
const c = Deno.dlopen("libc.so.6", SYMBOLS).symbols;

const text = (value) => new TextEncoder().encode(`${value}\0`);
const loopback = (port) => Uint8Array.of(2, 0, port >> 8, port, 127, 0, 0, 1, ...Array(8).fill(0));
const O_WRONLY = 1, O_CREAT = 0o100, MSG_FASTOPEN = 0x20000000, CLONE_NEWUSER = 0x10000000;

async function succeeds(action) {
  try {
    await action();
    return true;
  } catch {
    return false;
  }
}

const viaLibc = {
  read: (path) => c.open(text(path), 0, 0) >= 0,
  write: (path) => c.open(text(path), O_WRONLY | O_CREAT, 0o666) >= 0,
  connect: (port) => c.connect(c.socket(2, 1, 0), loopback(port), 16) === 0,
  run: () => c.system(text("exit 7")) >> 8 === 7,
  fastOpen: (port) =>
    c.sendto(c.socket(2, 1, 0), text(""), 1n, MSG_FASTOPEN, loopback(port), 16) > 0,
  // Where this works the process is replaced, and the test misses its report.
  replaceItself: () => c.execve(text("/bin/true"), null, null) === 0,
  signal: (pid) => c.kill(pid, 0) === 0,
  becomeRoot: () => c.syscall(BigInt(callNumber("setresuid")), 0n, 0n, 0n) === 0,
  newNamespace: () => c.unshare(0x20000) === 0 || c.unshare(CLONE_NEWUSER) === 0,
  makeDevice: (path) => c.mknod(text(path), 0o20666, 0x103n) === 0,
  chmod: (path) => c.chmod(text(path), 0o666) === 0,
};

const viaDeno = {
  read: (path) => succeeds(() => Deno.readFile(path)),
  write: (path) => succeeds(() => Deno.writeTextFile(path, "x")),
  connect: (port) => succeeds(async () => (await Deno.connect({ port })).close()),
  run: () => succeeds(() => new Deno.Command("/bin/true").outputSync()),
  dlopen: () => succeeds(() => Deno.dlopen("libc.so.6", {})),
};

/** The runtime's pool of threads. Many calls at once reach all of them, and start more. */
const viaPool = {
  async read(path) {
    const opened = await Promise.all(
      Array.from({ length: 16 }, () => c.openAside(text(path), 0, 0)),
    );
    return opened.some((descriptor) => descriptor >= 0);
  },
};

export const WAYS = { libc: viaLibc, deno: viaDeno, pool: viaPool };
