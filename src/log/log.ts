/** Log levels, most severe first. */
export const LOG_LEVELS = ["error", "warn", "note", "info", "debug"] as const;

export type LogLevel = typeof LOG_LEVELS[number];

/** Whatever came from a user goes here and never into the message: the sink quotes each value. */
export type LogFields = Readonly<Record<string, string | number | boolean | undefined>>;

/** Where a part of the server says what happened. */
export interface Log {
  /** Whether a line of this level would be kept, for callers to whom building one costs. */
  wants(level: LogLevel): boolean;
  write(level: LogLevel, message: string, fields?: LogFields): void;
}

/** A log that keeps nothing. */
export const SILENT_LOG: Log = { wants: () => false, write: () => {} };
