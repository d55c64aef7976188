// The little that the configuration needs from the disk, never with a permission prompt.
import { basename, dirname, join, normalize } from "node:path";
import { mayRead } from "../host/granted.ts";

/** The most bytes in afp.conf with all that it includes, and in the extension map. */
export const MAX_CONFIG_BYTES = 1 << 20;

function requireRead(path: string): void {
  if (!mayRead(path)) throw new Error(`Deno may not read it; add --allow-read=${path}`);
}

/** The cause of a failed file operation, without the call and the path that Deno adds. */
export function causeOf(error: unknown): string {
  return (error as Error).message.replace(/ \(os error \d+\).*/s, "")
    .replace(/^[A-Z](?!eno)/, (letter) => letter.toLowerCase());
}

/** The contents of a file. It throws when they are more than `limit` bytes. */
export function readBounded(path: string, limit: number): Uint8Array {
  requireRead(path);
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(limit + 1);
  let length = 0;
  while (length <= limit) {
    const count = file.readSync(bytes.subarray(length));
    if (!count) return bytes.slice(0, length);
    length += count;
  }
  throw new Error(`the configuration may not be larger than ${MAX_CONFIG_BYTES >> 20} MiB`);
}

/** Whether there is a file at the path that this process may look at. */
export function isFile(path: string): boolean {
  try {
    return mayRead(path) && Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

/** Why the path cannot be served as a folder, or null when it can. */
export function folderProblem(path: string): string | null {
  try {
    requireRead(path);
    return Deno.statSync(path).isDirectory ? null : "it is not a folder";
  } catch (error) {
    return error instanceof Deno.errors.NotFound ? "there is no such folder" : causeOf(error);
  }
}

/** The path with symbolic links resolved in as much of it as exists. */
export function realPath(path: string): string {
  let missing = "";
  for (let known = normalize(path);; known = dirname(known)) {
    try {
      requireRead(known);
      return join(Deno.realPathSync(known), missing);
    } catch {
      if (dirname(known) === known) return join(known, missing);
      missing = join(basename(known), missing);
    }
  }
}

/** The path in the Unicode form that the disk has. Editors on a Mac may decompose accents. */
export function spelledAsOnDisk(path: string): string {
  const forms = new Set([path, path.normalize("NFC"), path.normalize("NFD")]);
  return forms.size > 1 && [...forms].find((form) => folderProblem(form) === null) || path;
}

/** Whether `path` is `folder` or lies in it. Both must be real paths. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(join(folder, "/"));
}
