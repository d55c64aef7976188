import { granted } from "../host/granted.ts";

/** A file's text; null when it cannot be read. It never makes Deno ask for a permission. */
export function readIfGranted(path: string): string | null {
  if (!granted({ name: "read", path })) return null;
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return null;
  }
}
