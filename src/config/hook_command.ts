import { VARIABLE_NAMES, type Variables } from "./variables.ts";

/** A program to run, with the variables to add to its environment. */
export interface HookCommand {
  argv: string[];
  env: Record<string, string>;
}

function environmentName(letter: keyof Variables): string {
  return `AFPD_${VARIABLE_NAMES[letter].toUpperCase()}`;
}

/**
 * The command for `preexec` or `postexec`. Values travel in the environment, and the shell line only
 * refers to them, quoted to suit where they stand: each is one word and is never run.
 *
 * ```ts
 * import { deepStrictEqual } from "node:assert";
 * import { hookCommand } from "./hook_command.ts";
 * deepStrictEqual(hookCommand("mkdir /tm/$u", { u: "a; b" }), {
 *   argv: ["/bin/sh", "-c", 'mkdir /tm/"${AFPD_USER}"'],
 *   env: { AFPD_USER: "a; b" },
 * });
 * ```
 */
export function hookCommand(template: string, variables: Variables): HookCommand {
  /** What closes each quote or substitution that is open, the innermost last. */
  const open: string[] = [];
  let line = "";
  for (let at = 0; at < template.length; at++) {
    const character = template[at];
    const next = template[at + 1] ?? "";
    const inside = open.at(-1);
    if (character === "$" && Object.hasOwn(variables, next)) {
      const reference = `\${${environmentName(next as keyof Variables)}}`;
      line += inside === '"' ? reference : inside === "'" ? `'"${reference}"'` : `"${reference}"`;
      at++;
      continue;
    }
    if (character === "$" && next === "$") at++;
    line += character;
    if (character === inside) open.pop();
    else if (inside === "'") continue;
    else if (character === "\\") line += template[++at] ?? "";
    else if (character === "(" && (inside !== '"' || template[at - 1] === "$")) open.push(")");
    else if (character === "`" || inside !== '"' && `"'`.includes(character)) open.push(character);
  }
  const env = Object.entries(variables).map((
    [letter, value],
  ) => [environmentName(letter as keyof Variables), value.replaceAll("\0", "")]);
  return { argv: ["/bin/sh", "-c", line], env: Object.fromEntries(env) };
}
