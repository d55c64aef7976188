import type { LogRecord } from "./levels.ts";

/** A record with the facts that its writer cannot choose. */
export interface StampedRecord extends LogRecord {
  /** Unix milliseconds, with a fraction. */
  time: number;
  pid: number;
  role: string;
}

/** Whatever could end a line, move a terminal's cursor or reorder the text on it. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** The text with each character that is unsafe to show as a `\uXXXX` escape. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (found) =>
      found.split("").map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
        .join(""),
  );
}

export function formatTime(time: number, microseconds: boolean): string {
  const seconds = new Date(Math.floor(time)).toISOString().slice(0, 19);
  if (!microseconds) return `${seconds}Z`;
  return `${seconds}.${String(Math.floor(time % 1000 * 1000)).padStart(6, "0")}Z`;
}

/** `level: message key="value"`, on one line. Every text value is quoted as in JSON. */
export function formatText({ level, message, fields }: LogRecord): string {
  const pairs = Object.entries(fields).filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  return printable(`${level}: ${message}${pairs.join("")}`);
}

/** One JSON object on one line. No field can stand in for the record's own keys. */
export function formatJson(record: StampedRecord, microseconds: boolean): string {
  const { time, level, type, role, pid, message, fields } = record;
  const own = { time: formatTime(time, microseconds), level, type, role, pid, message };
  return printable(JSON.stringify({ ...own, ...fields, ...own }));
}
