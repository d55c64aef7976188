// GNOME's AFP client. It ignores the port of a URL, so the server must have 548.
import { run } from "./run.ts";

export const GVFS_NEEDS = ["root", "gio", "dbus-run-session"];

/**
 * Mounts a volume with DHX2, and runs a shell script in which `$V` is the volume's URL. On a busy
 * host, gvfs's threads can miss each other's wake-up as it opens or closes a connection.
 */
export async function withGvfs({ user, password, volume }, script, options = {}) {
  const home = await Deno.makeTempDir();
  const whole = `set -e
    for try in 1 2 3; do
      printf '%s\\n' "$PASSWORD" | timeout 20 gio mount "$V" > /dev/null && break
      [ $? = 124 ]
    done
    for try in $(seq 100); do gio list "$V" > /dev/null 2>&1 && break; sleep 0.1; done
    ${script}
    timeout 5 gio mount -u "$V" || [ $? = 124 ]`;
  const env = {
    V: `afp://${user}@127.0.0.1/${volume}`,
    PASSWORD: password,
    HOME: home,
    XDG_RUNTIME_DIR: home,
    GVFS_DISABLE_FUSE: "1",
    GIO_USE_VOLUME_MONITOR: "unix",
    LC_ALL: "C.UTF-8",
    ...options.env,
  };
  // The session's daemons outlive it for a moment, and must not hold the pipes open.
  const wrapped = 'dbus-run-session -- bash -c "$0" > "$HOME/out" 2> "$HOME/err"; code=$?; ' +
    'cat "$HOME/out"; cat "$HOME/err" >&2; exit $code';
  return await run("bash", ["-c", wrapped, whole], { ...options, env });
}
