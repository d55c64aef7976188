import { LOG_TYPES, type LogRecord } from "./levels.ts";
import { LOG_LEVELS } from "./log.ts";

const MAX_FIELDS = 16;
const MAX_TEXT = 4096;

function cut(text: string): string {
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}...` : text;
}

/** A record of bounded size with plain field names, made from whatever another process sent. */
export function boundedRecord(raw: { [K in keyof LogRecord]?: unknown }): LogRecord {
  const given = typeof raw.fields === "object" ? Object.entries(raw.fields ?? {}) : [];
  const fields = given.slice(0, MAX_FIELDS)
    .filter(([, value]) => ["string", "number", "boolean"].includes(typeof value))
    .map(([key, value]) => [
      key.slice(0, 32).replace(/\W/g, "_"),
      typeof value === "string" ? cut(value) : value,
    ]);
  return {
    type: LOG_TYPES.find((type) => type === raw.type) ?? "afpdaemon",
    level: LOG_LEVELS.find((level) => level === raw.level) ?? "error",
    message: typeof raw.message === "string" ? cut(raw.message) : "",
    fields: Object.fromEntries(fields),
  };
}
