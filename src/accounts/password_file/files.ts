/** Reading and replacing files that hold secrets. */
import { dirname } from "node:path";
import { granted, mayRead } from "../../host/granted.ts";

const PRIVATE = 0o600;

function explained(action: string, path: string, error: unknown): Error {
  const cause = (error as Error).message.replace(/ \(os error \d+\).*/s, "");
  return new Error(`cannot ${action} ${path}: ${cause}`);
}

/** Null when there is no such file. */
export function statIfThere(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw explained("read", path, error);
  }
}

/** Parses a file; a failure of either step names it. */
export function readWith<T>(path: string, parse: (text: string) => T): T {
  try {
    if (!mayRead(path)) throw new Error(`it needs --allow-read=${path}`);
    return parse(Deno.readTextFileSync(path));
  } catch (error) {
    throw explained("read", path, error);
  }
}

/** Replaces a file whole, or leaves it as it was. Its owner and its mode stay. */
export function replace(path: string, text: string): void {
  const old = statIfThere(path);
  const target = old ? Deno.realPathSync(path) : path;
  const draft = `${target}.new`;
  try {
    if (statIfThere(draft)) Deno.removeSync(draft);
    using file = Deno.openSync(draft, { write: true, createNew: true, mode: PRIVATE });
    for (let rest = new TextEncoder().encode(text); rest.length > 0;) {
      rest = rest.subarray(file.writeSync(rest));
    }
    const made = file.statSync();
    if (old && (old.uid !== made.uid || old.gid !== made.gid)) {
      Deno.chownSync(draft, old.uid, old.gid);
    }
    if (old?.mode && old.mode !== made.mode) Deno.chmodSync(draft, old.mode & 0o777);
    file.syncSync();
    Deno.renameSync(draft, target);
    if (Deno.build.os === "windows") return;
    using folder = Deno.openSync(dirname(target));
    folder.syncSync();
  } catch (error) {
    throw explained("write", path, error);
  }
}

/** Keeps other writers of `path` out until it is disposed of. */
export async function lock(path: string): Promise<Disposable> {
  try {
    const permission = { name: "write", path: dirname(path) } as const;
    if (!granted(permission)) {
      throw new Error(`it needs --allow-write=${permission.path}`);
    }
    const file = await Deno.open(`${path}.lock`, { write: true, create: true, mode: PRIVATE });
    await file.lock(true);
    return file;
  } catch (error) {
    throw explained("write", path, error);
  }
}
