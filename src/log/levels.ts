import { type Log, LOG_LEVELS, type LogFields, type LogLevel } from "./log.ts";

/** The parts of the server that `log level` can set one by one, under Netatalk's names. */
export const LOG_TYPES = ["afpdaemon", "dsi", "uams", "cnid", "fce"] as const;

export type LogType = typeof LOG_TYPES[number];

/** One thing that happened. */
export interface LogRecord {
  type: LogType;
  level: LogLevel;
  message: string;
  fields: LogFields;
}

const TYPE_ALIASES: Readonly<Record<string, LogType>> = { uamsdaemon: "uams" };

/** A level's place in `LOG_LEVELS`. Netatalk's further levels fall on the nearest. */
function rank(level: string): number {
  if (level === "severe") return 0;
  const found = LOG_LEVELS.indexOf(level as LogLevel);
  return found < 0 ? LOG_LEVELS.length - 1 : found;
}

/** Makes logs that keep what `log level` asks for, and hands their records to one writer. */
export class Logs {
  readonly #write: (record: LogRecord) => void;
  #ranks = new Map<string, number>();

  constructor(write: (record: LogRecord) => void) {
    this.#write = write;
  }

  /** Takes `type:level` pairs. A type that is not named follows `default`, which is `note`. */
  setLevels(pairs: readonly string[]): void {
    this.#ranks = new Map(pairs.map((pair) => {
      const [type, level] = pair.split(":");
      return [TYPE_ALIASES[type] ?? type, rank(level)];
    }));
  }

  /** A log of one type. `context` comes first among the fields of each of its records. */
  of(type: LogType, context: LogFields = {}): Log {
    const wants = (level: LogLevel): boolean =>
      LOG_LEVELS.indexOf(level) <=
        (this.#ranks.get(type) ?? this.#ranks.get("default") ?? rank("note"));
    return {
      wants,
      write: (level, message, fields) => {
        if (wants(level)) this.#write({ type, level, message, fields: { ...context, ...fields } });
      },
    };
  }
}
