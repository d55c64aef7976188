/** What /proc says about this process. It goes through libc, as Deno guards /proc. */
import { AT_FDCWD, attempt, call, O_CLOEXEC, O_PATH } from "./calls.ts";

const buffer = new Uint8Array(new ArrayBuffer(8192));
const decoder = new TextDecoder();

let held = -1;

/** Keeps `numbersIn` working for the length of `action`, even if that changes the root folder. */
export function holdingProc(action: () => void): void {
  held = call("openat", AT_FDCWD, "/proc/self", O_PATH | O_CLOEXEC);
  action();
  call("close", held);
  held = -1;
}

function* chunks(name: string, how: "read" | "getdents64"): Generator<Uint8Array> {
  const descriptor = call("openat", held, held < 0 ? `/proc/self/${name}` : name, O_CLOEXEC);
  try {
    for (let size; (size = call(how, descriptor, buffer, buffer.length));) {
      yield buffer.subarray(0, size);
    }
  } finally {
    call("close", descriptor);
  }
}

/** The IDs of this process's threads, or its open descriptors. */
export function numbersIn(folder: "task" | "fd"): number[] {
  const numbers: number[] = [];
  for (const chunk of chunks(folder, "getdents64")) {
    // struct linux_dirent64: the record's length at 16, the name at 19.
    for (let at = 0; at < chunk.length; at += chunk[at + 16] | chunk[at + 17] << 8) {
      const name = decoder.decode(chunk.subarray(at + 19, chunk.indexOf(0, at + 19)));
      if (!name.startsWith(".")) numbers.push(Number(name));
    }
  }
  return numbers;
}

/** What a descriptor leads to; empty text when it is closed. */
export function targetOf(descriptor: number): string {
  const path = `/proc/self/fd/${descriptor}`;
  const size = attempt("readlinkat", AT_FDCWD, path, buffer, buffer.length);
  return decoder.decode(buffer.subarray(0, Math.max(size, 0)));
}

/** The text of /proc/self/maps. */
export function mappings(): string {
  let text = "";
  for (const chunk of chunks("maps", "read")) text += decoder.decode(chunk);
  return text;
}
