/** `identity.json`: all that the state folder holds beside the catalogs. */
import { KEY_PATTERN, NewerFormatError } from "../cnid/address.ts";
import { syncPath } from "../cnid/sqlite/files.ts";

const FORMAT = 1;

export const SIGNATURE_PATTERN = /^[0-9A-F]{32}$/i;
export const UUID_PATTERN = /^[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}$/i;

/** The catalog of a volume that is the same folder for every user. */
export interface CatalogRecord {
  name: string;
  path: string;
  key: string;
}

export interface Records {
  /** 32 hex digits; null until one is needed. */
  signature: string | null;
  uuids: { name: string; uuid: string }[];
  catalogs: CatalogRecord[];
}

export function noRecords(): Records {
  return { signature: null, uuids: [], catalogs: [] };
}

function isSound({ signature, uuids, catalogs }: Records): boolean {
  const isText = (value: unknown): boolean => typeof value === "string";
  return (signature === null || SIGNATURE_PATTERN.test(signature)) &&
    Array.isArray(uuids) && uuids.every((it) => isText(it?.name) && UUID_PATTERN.test(it.uuid)) &&
    Array.isArray(catalogs) &&
    catalogs.every((it) => [it?.name, it?.path, it?.key].every(isText) && KEY_PATTERN.test(it.key));
}

/** Null when the file is damaged. It throws when the file cannot be read, or is a newer afpd's. */
export function readRecords(path: string): Records | null {
  let stored: (Records & { format: number }) | null;
  try {
    stored = JSON.parse(Deno.readTextFileSync(path));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return noRecords();
    if (error instanceof SyntaxError) return null;
    throw error;
  }
  if (stored && stored.format > FORMAT) throw new NewerFormatError(path, stored.format, FORMAT);
  return stored?.format === FORMAT && isSound(stored) ? stored : null;
}

/** Replaces the file whole, or leaves it as it was. */
export function writeRecords(folder: string, path: string, records: Records): void {
  const text = `${JSON.stringify({ format: FORMAT, ...records }, null, 2)}\n`;
  Deno.writeTextFileSync(`${path}.new`, text, { mode: 0o600 });
  syncPath(`${path}.new`);
  Deno.renameSync(`${path}.new`, path);
  syncPath(folder);
}
