/** The letters that may follow `$`, with what each stands for. */
export const VARIABLE_NAMES = {
  b: "basename",
  c: "client",
  d: "path",
  f: "full_name",
  g: "group",
  h: "hostname",
  i: "address",
  s: "server",
  u: "user",
  v: "volume",
} as const;

/** The values of variables, by letter. One that is missing stays as it was written. */
export type Variables = { [Letter in keyof typeof VARIABLE_NAMES]?: string };

/**
 * Replaces the variables in a name or a path. Values are not searched for further variables.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { expand } from "./variables.ts";
 * strictEqual(expand("$u's $$5 $x", { u: "ann" }), "ann's $5 $x");
 * ```
 */
export function expand(template: string, variables: Variables): string {
  return template.replace(
    /\$([$a-z])/g,
    (whole, letter) => letter === "$" ? "$" : variables[letter as keyof Variables] ?? whole,
  );
}

/** The letters of the variables that a template uses. */
export function variablesIn(template: string): (keyof Variables)[] {
  return [...template.matchAll(/\$([$a-z])/g)].map((match) => match[1])
    .filter((letter): letter is keyof Variables => letter in VARIABLE_NAMES);
}

/** Whether a template gives different text for different users or clients. */
export function variesByUser(template: string): boolean {
  return variablesIn(template).some((letter) => "cfgiu".includes(letter));
}
