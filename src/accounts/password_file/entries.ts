/** The text of the password file: JSON, with one entry for each user. */
import { isObject } from "../../ipc/shape.ts";

const FORMAT = 1;

export interface Entry {
  name: string;
  /** `scrypt$LOG_N$R$P$SALT$HASH`. An entry that was imported may have none. */
  hash?: string;
  /** The salt and the verifier, sealed. */
  srp?: string;
  /** The eight bytes of the password, sealed. */
  randnum?: string;
  groups?: string[];
  /** The system account that it acts as. */
  as?: string;
  locked?: boolean;
  /** The first day, as YYYY-MM-DD in UTC, on which it is refused. */
  expires?: string;
}

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";

export function isDay(value: unknown): boolean {
  return isText(value) && /^\d{4}-\d\d-\d\d$/.test(value) && !isNaN(Date.parse(value)) &&
    new Date(value).toISOString().startsWith(value);
}

const FIELDS: Readonly<Record<keyof Entry, (value: unknown) => boolean>> = {
  name: isText,
  hash: isText,
  srp: isText,
  randnum: isText,
  groups: (value) => Array.isArray(value) && value.every(isText),
  as: isText,
  locked: (value) => typeof value === "boolean",
  expires: isDay,
};

function checked(entry: unknown, index: number): Entry {
  if (!isObject(entry) || !("name" in entry)) throw new Error(`user ${index + 1} has no name`);
  for (const [field, value] of Object.entries(entry)) {
    if (!Object.hasOwn(FIELDS, field) || !FIELDS[field as keyof Entry](value)) {
      throw new Error(`user ${index + 1} has a bad field ${JSON.stringify(field)}`);
    }
  }
  return entry as unknown as Entry;
}

/** It throws with the cause, and never quotes a secret. */
export function parseEntries(text: string): Entry[] {
  if (text.trim() === "") return [];
  let file: unknown;
  try {
    file = JSON.parse(text);
  } catch { /* The parser's message would quote the text. */ }
  if (!isObject(file) || typeof file.format !== "number") {
    throw new Error('it is not a password file of afpd; "afpd passwd import" reads Netatalk\'s');
  }
  if (file.format !== FORMAT) {
    throw new Error(`it has format ${file.format}, and this afpd reads format ${FORMAT}`);
  }
  if (!Array.isArray(file.users)) throw new Error('it has no list of "users"');
  return file.users.map(checked);
}

export function formatEntries(entries: readonly Entry[]): string {
  const lines = entries.map((entry) => `  ${JSON.stringify(entry)}`);
  return `{"format": ${FORMAT}, "users": [\n${lines.join(",\n")}\n]}\n`;
}
