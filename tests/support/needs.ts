// Declares what a test needs from the host. Where that is missing the test says why and is
// skipped; in CI it fails instead.

/** Whether this process is root on a throwaway copy of the host (scripts/isolate.sh). */
export const isolated = Deno.env.get("AFPD_TEST_ISOLATED") === "1";

export function onPath(program) {
  return [...Deno.env.get("PATH").split(":"), "/usr/sbin", "/sbin"].some((folder) => {
    try {
      return Deno.statSync(`${folder}/${program}`).isFile;
    } catch {
      return false;
    }
  });
}

/**
 * `Deno.test` for a test with needs. Each need is "root" (which also means that accounts, mounts and
 * the network may be changed freely) or the name of a program.
 */
export function testNeeding(needs, name, fn) {
  const missing = needs.filter((need) => need === "root" ? !isolated : !onPath(need));
  const options = { sanitizeOps: false, sanitizeResources: false };
  if (missing.length === 0) return Deno.test({ name, fn, ...options });
  const why = `needs ${missing.join(", ")}`;
  Deno.test({
    name: `${name} (${why})`,
    ignore: Deno.env.get("CI") !== "true",
    fn() {
      throw new Error(`cannot run: ${why}`);
    },
  });
}
