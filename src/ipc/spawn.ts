/** Starting and reaping child processes, and the sockets between them. Only the monitor loads this. */
import { errno, openLibc } from "../host/libc.ts";
import {
  checked,
  closeDescriptor,
  EINTR,
  PARENT_DESCRIPTOR,
  SystemCallError,
} from "./descriptor.ts";

const AF_UNIX = 1;
const STREAM_CLOEXEC = 1 | 0x80000;
const O_RDWR = 2;
const WNOHANG = 1;
const SIGKILL = 9;
/** A process group of its own, so that Ctrl-C reaches the parent alone, and no blocked signals. */
const SPAWN_FLAGS = 0x02 | 0x08;
/** Room for `posix_spawnattr_t` or `posix_spawn_file_actions_t`. */
const OPAQUE_SIZE = 512;
const MAX_REAP_DELAY_MS = 1000;

const SYMBOLS = {
  socketpair: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  posix_spawn: {
    parameters: ["buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  posix_spawn_file_actions_init: { parameters: ["buffer"], result: "i32" },
  posix_spawn_file_actions_destroy: { parameters: ["buffer"], result: "i32" },
  posix_spawn_file_actions_adddup2: { parameters: ["buffer", "i32", "i32"], result: "i32" },
  posix_spawn_file_actions_addopen: {
    parameters: ["buffer", "i32", "buffer", "i32", "u32"],
    result: "i32",
  },
  posix_spawn_file_actions_addclosefrom_np: {
    parameters: ["buffer", "i32"],
    result: "i32",
    optional: true,
  },
  posix_spawn_file_actions_addchdir_np: {
    parameters: ["buffer", "buffer"],
    result: "i32",
    optional: true,
  },
  posix_spawnattr_init: { parameters: ["buffer"], result: "i32" },
  posix_spawnattr_setflags: { parameters: ["buffer", "i16"], result: "i32" },
  waitpid: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  kill: { parameters: ["i32", "i32"], result: "i32" },
} as const;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;
const libc = (): NonNullable<typeof symbols> => symbols ??= openLibc(SYMBOLS);

const encoder = new TextEncoder();
const cText = (text: string): Uint8Array<ArrayBuffer> => encoder.encode(`${text}\0`);

/** A null-terminated array of C strings, with the strings behind it in the same buffer. */
function cTexts(texts: readonly string[]): Uint8Array<ArrayBuffer> {
  const parts = texts.map(cText);
  let at = (parts.length + 1) * 8;
  const block = new Uint8Array(new ArrayBuffer(parts.reduce((sum, part) => sum + part.length, at)));
  const base = Deno.UnsafePointer.value(Deno.UnsafePointer.of(block));
  const pointers = new BigUint64Array(block.buffer, 0, parts.length);
  parts.forEach((part, index) => {
    pointers[index] = base + BigInt(at);
    block.set(part, at);
    at += part.length;
  });
  return block;
}

/** Two connected Unix sockets. */
export function socketPair(): [number, number] {
  const pair = new Int32Array(2);
  checked("socketpair", libc().socketpair(AF_UNIX, STREAM_CLOEXEC, 0, pair));
  return [pair[0], pair[1]];
}

export interface Spawned {
  pid: number;
  /** The parent's end of the socket to the child. */
  socket: number;
  /** The parent's end of the child's standard error. */
  errors: number;
  /** Kills the child unless it has been reaped, when its pid may be another's. */
  kill(): void;
  /** Waits for the child's end, and says what it was: `exit 1`, `signal 9`. Call it once. */
  reap(): Promise<string>;
}

/** Starts a program in `/` that holds two sockets to the parent, and nothing else of the parent's. */
export function spawn(command: readonly string[], env: Readonly<Record<string, string>>): Spawned {
  const c = libc();
  const [socket, childSocket] = socketPair();
  const [errors, childErrors] = socketPair();
  const actions = new Uint8Array(OPAQUE_SIZE);
  const attributes = new Uint8Array(OPAQUE_SIZE);
  c.posix_spawn_file_actions_init(actions);
  c.posix_spawn_file_actions_addchdir_np?.(actions, cText("/"));
  c.posix_spawn_file_actions_adddup2(actions, childErrors, 2);
  c.posix_spawn_file_actions_adddup2(actions, childSocket, PARENT_DESCRIPTOR);
  c.posix_spawn_file_actions_addopen(actions, 0, cText("/dev/null"), O_RDWR, 0);
  c.posix_spawn_file_actions_adddup2(actions, 0, 1);
  c.posix_spawn_file_actions_addclosefrom_np?.(actions, PARENT_DESCRIPTOR + 1);
  c.posix_spawnattr_init(attributes);
  c.posix_spawnattr_setflags(attributes, SPAWN_FLAGS);
  const result = new Int32Array(1);
  const failure = c.posix_spawn(
    result,
    cText(command[0]),
    actions,
    attributes,
    cTexts(command),
    cTexts(Object.entries(env).map(([name, value]) => `${name}=${value}`)),
  );
  c.posix_spawn_file_actions_destroy(actions);
  [childSocket, childErrors].forEach(closeDescriptor);
  if (failure !== 0) {
    [socket, errors].forEach(closeDescriptor);
    throw new SystemCallError(`starting ${command[0]}`, failure);
  }

  const pid = result[0];
  let reaped = false;
  return {
    pid,
    socket,
    errors,
    kill() {
      if (!reaped) c.kill(pid, SIGKILL);
    },
    async reap() {
      for (let delay = 1;; delay = Math.min(delay * 2, MAX_REAP_DELAY_MS)) {
        const found = c.waitpid(pid, result, WNOHANG);
        if (found > 0 || found < 0 && errno() !== EINTR) {
          reaped = true;
          if (found < 0) return "unknown";
          return result[0] & 0x7f ? `signal ${result[0] & 0x7f}` : `exit ${result[0] >> 8 & 0xff}`;
        }
        await new Promise((done) => setTimeout(done, delay));
      }
    },
  };
}
