/** The first layer. Deno takes paths and hosts only as flags; from within, whole kinds go. */
import { type Grants, grantsOf, type Needs, type Role } from "./policy.ts";

const KINDS = ["ffi", "run", "env", "sys", "read", "write", "net", "import"] as const;

/** What a role needs to load its code and to confine itself. */
const UNTIL_CONFINED: Grants["deno"] = { ffi: true, env: true, sys: true };

/** A flag cannot hold a path with a comma, so the nearest folder above that has none stands in. */
function withoutComma(path: string): string {
  return path.replace(/\/[^/]*,.*/s, "") || "/";
}

export function denoFlags(permissions: Grants["deno"]): string[] {
  return KINDS.flatMap((kind) => {
    const scope = permissions[kind];
    if (scope === true) return [`--allow-${kind}`];
    if (!scope?.length) return [];
    return [`--allow-${kind}=${scope.map(withoutComma).join(",")}`];
  });
}

/** The permission flags of the `deno run` that starts a role. */
export function roleFlags(role: Role, needs: Needs = {}): string[] {
  return ["--no-prompt", ...denoFlags({ ...grantsOf(role, needs).deno, ...UNTIL_CONFINED })];
}

/** Gives up every kind of permission but these. */
export function keepOnly(kept: readonly string[]): void {
  for (const name of KINDS) if (!kept.includes(name)) Deno.permissions.revokeSync({ name });
}
