/** How the process of a role is started. */
import { fileURLToPath } from "node:url";
import { environment } from "../../../host/granted.ts";
import type { RoleName } from "../messages.ts";

/** What the runtime needs to find its caches, and to keep time and text as the monitor does. */
const FOR_ALL = ["HOME", "XDG_CACHE_HOME", "DENO_DIR", "TZ", "LANG", "LC_ALL", "LC_CTYPE"];
const CERTIFICATES = ["SSL_CERT_FILE", "SSL_CERT_DIR", "DENO_CERT", "DENO_TLS_CA_STORE"];
const FOR_ROLE: Partial<Record<RoleName, readonly string[]>> = {
  helper: ["KRB5_CONFIG", "PATH"],
  directory: CERTIFICATES,
  catalog: CERTIFICATES,
};
/** A small young generation stays in the processor's cache. A session calls `gc` itself. */
const V8_FLAGS = "--max-semi-space-size=2,--single-threaded-gc,--expose-gc";

const inProject = (name: string): string =>
  fileURLToPath(new URL(`../../../../${name}`, import.meta.url));

/** A compiled binary has its flags built in. There, only the role itself narrows them. */
export function roleCommand(role: RoleName, flags: readonly string[]): string[] {
  const entry = inProject(
    role === "session" ? "src/server/system/roles/session_main.ts" : "afpd.ts",
  );
  const program = ["run", "--config", inProject("deno.json"), ...flags, entry];
  return [Deno.execPath(), ...Deno.build.standalone ? [] : program, "--role", role];
}

export function roleEnvironment(role: RoleName): Record<string, string> {
  const passed = [...FOR_ALL, ...FOR_ROLE[role] ?? []].map((name) => [name, environment(name)]);
  return {
    ...Object.fromEntries(passed.filter(([, value]) => value !== undefined)),
    DENO_V8_FLAGS: V8_FLAGS,
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
  };
}
