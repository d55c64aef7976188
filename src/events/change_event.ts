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
