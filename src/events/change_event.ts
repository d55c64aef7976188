export type ChangeKind =
  | "fmod"
  | "fdel"
  | "ddel"
  | "fcre"
  | "dcre"
  | "fmov"
  | "dmov"
  | "login"
  | "logout";

/** Something that a session did. Paths are absolute and spelled as on disk. */
export interface ChangeEvent {
  kind: ChangeKind;
  /** Empty for a login or a logout. */
  path: string;
  /** Where a moved item was before. */
  source?: string;
}

/** The kinds, in the order of their numbers on the wire, which begin at 1. */
export const CHANGE_KINDS: readonly ChangeKind[] = [
  "fmod",
  "fdel",
  "ddel",
  "fcre",
  "dcre",
  "fmov",
  "dmov",
  "login",
  "logout",
];

/** The global options that bear on change events. */
export interface ChangeOptions {
  readonly "fce listener": readonly { host: string; port?: number }[];
  readonly "fce notify script": string;
  readonly "fce version": number;
  readonly "fce events": readonly string[];
  readonly "fce coalesce": readonly string[];
  readonly "fce holdfmod": number;
  readonly "fce sendwait": number;
  readonly "fce ignore names": readonly string[];
  readonly "fce ignore directories": readonly string[];
}

/** Whether anybody is told of changes. */
export function wantsChangeEvents(options: ChangeOptions): boolean {
  return options["fce listener"].length > 0 || options["fce notify script"] !== "";
}

/** Two paths of this many UTF-16 units still fit a datagram. */
const LONGEST_PATH = 10_000;

function isPath(value: unknown): boolean {
  return typeof value === "string" && value.length <= LONGEST_PATH && !value.includes("\0");
}

/** Whether a message from a session is a change event. */
export function isChangeEvent(value: unknown): value is ChangeEvent {
  if (typeof value !== "object" || value === null) return false;
  const { kind, path, source } = value as Record<string, unknown>;
  return CHANGE_KINDS.includes(kind as ChangeKind) && isPath(path) &&
    (source === undefined || isPath(source));
}
