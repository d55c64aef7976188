// Debian's Avahi, on a network that exists only inside the test's namespace.
import assert from "node:assert/strict";
import { startProcess } from "../support/process.ts";
import { run, until } from "../support/run.ts";

export const ADDRESS = "192.0.2.1";
export const NEEDS = ["root", "avahi-daemon", "avahi-browse", "dbus-daemon"];

/** Makes the network and starts Avahi on it. Both end with the namespace. */
export async function startAvahi() {
  for (
    const command of [
      "link add lan type veth peer name far",
      `address add ${ADDRESS}/24 dev lan`,
      "link set far up",
      "link set lan up",
    ]
  ) await run("ip", command.split(" "));
  Deno.mkdirSync("/run/dbus");
  await startProcess(["dbus-daemon", "--system", "--nofork", "--print-address"]).printed(/unix:/);
  const settings = "[server]\nuse-ipv6=no\nallow-interfaces=lan\n[publish]\npublish-workstation=no";
  Deno.writeTextFileSync("/etc/avahi/avahi-daemon.conf", `${settings}\n`);
  const avahi = startProcess(["avahi-daemon", "--no-chroot", "--no-rlimits"]);
  await avahi.printed(/Server startup complete/);
  return avahi;
}

/** Avahi writes each byte of a name that is not plain as three decimal digits. */
function unescaped(text) {
  const bytes = text.replace(
    /\\(\d{3}|.)/g,
    (_, code) => code[1] ? String.fromCharCode(code) : code,
  );
  return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
}

async function browse(type) {
  const { stdout } = await run("avahi-browse", ["-rptk", `_${type}._tcp`]);
  return stdout.split("\n").map((line) => line.split(";")).filter(([mark]) => mark === "=")
    .map(([, , , name, , , , address, port, txt]) => ({
      name: unescaped(name),
      address,
      port: Number(port),
      txt: (txt.match(/(?<=^"| ")[^"]+/g) ?? []).sort(),
    })).sort((first, second) => first.name.localeCompare(second.name));
}

/** Waits until avahi-browse shows exactly these services of a type. */
export async function shows(type, expected) {
  let seen;
  const same = async () => JSON.stringify(seen = await browse(type)) === JSON.stringify(expected);
  await until(type, same, 40).catch(() => assert.deepEqual(seen, expected));
}
