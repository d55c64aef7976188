import type { ValueType } from "./value_type.ts";

/** Where an option belongs: `[Global]`, a volume, either of them, or `[Homes]`. */
export type Scope = "G" | "V" | "G/V" | "H";

/** What sets some options apart. */
export interface Traits {
  /** It narrows access, so a line that may mean it is never passed over. */
  readonly restricts?: boolean;
  /** Its value is never printed, and goes only to the role that uses it. */
  readonly secret?: boolean;
  /** Each line adds to its list, where otherwise the last line wins. */
  readonly repeats?: boolean;
  /** It is never taken from a preset. */
  readonly ownSection?: boolean;
  /** The default in words, where it follows from something else. */
  readonly derived?: string;
}

/** An option that works. */
export interface Option<T = unknown, S extends Scope = Scope> extends Traits {
  readonly scope: S;
  readonly type: ValueType<T>;
  /** The default, as it would be written in the file. */
  readonly default: string;
  readonly help: string;
}

/** One of Netatalk's options that is accepted and does nothing. */
export interface InertOption {
  readonly scope: Scope;
  /** Why it has no effect here, and what to use in its place. */
  readonly reason: string;
  /**
   * How loudly a value other than "no" is reported: a warning where Netatalk's behaviour is lost,
   * an error where that behaviour restricts access.
   */
  readonly severity: "note" | "warning" | "error";
}

/** A row for an option that works. */
export function option<T, S extends Scope>(
  scope: S,
  type: ValueType<T>,
  fallback: string,
  help: string,
  traits: Traits = {},
): Option<T, S> {
  return { scope, type, default: fallback, help, ...traits };
}

/** A row for an option that has no effect. */
export function inert(
  scope: Scope,
  reason: string,
  severity: InertOption["severity"] = "note",
): InertOption {
  return { scope, reason, severity };
}
