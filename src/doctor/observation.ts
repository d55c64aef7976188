/** One thing that was looked at. Whatever is wrong comes with its remedy. */
export type Observation =
  | { level: "ok" | "note"; text: string }
  | { level: "warning" | "error"; text: string; remedy: string };

/** The observations on one part of the configuration. */
export interface Topic {
  title: string;
  observations: Observation[];
}

export const fine = (text: string): Observation => ({ level: "ok", text });

/** Something that could not be looked at, or that is merely worth knowing. */
export const note = (text: string): Observation => ({ level: "note", text });

/** Something that works, but less well or less safely than it could. */
export function warning(text: string, remedy: string): Observation {
  return { level: "warning", text, remedy };
}

/** Something that the configuration asks for and that will not work. */
export function failure(text: string, remedy: string): Observation {
  return { level: "error", text, remedy };
}

/** A path as one word of a shell command that the administrator may paste. */
export function shellWord(text: string): string {
  return /^[\w./@:+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
