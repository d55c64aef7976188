import { MemoryCatalog } from "../cnid/memory_catalog.ts";
import type { ServedVolume } from "../config/mod.ts";
import type { Host } from "../host/mod.ts";
import { SILENT_LOG } from "../log/log.ts";
import { granted, ownUid } from "../host/granted.ts";
import { Volume } from "../volume/mod.ts";

async function bestHost(): Promise<Host> {
  return Deno.build.os === "linux" && granted({ name: "ffi" })
    ? (await import("../host/libc_host.ts")).openLibcHost()
    : (await import("../host/deno_host.ts")).denoHost();
}

/** The volume as the sessions see it, with this process's own rights. The caller closes its root. */
export async function openAsAdministrator(served: ServedVolume): Promise<Volume> {
  const uid = ownUid() ?? 0;
  const host = await bestHost();
  return new Volume({
    served,
    id: 1,
    nameLimit: 255,
    root: host.openRoot(served.path),
    // The survey asks the real catalog itself, for many folders at a time.
    catalog: new MemoryCatalog(),
    account: {
      name: "",
      uid,
      gid: uid,
      groups: [],
      groupNames: [],
      home: "",
      fullName: "",
      guest: false,
    },
    actsAsUser: host.actsAsUser,
    mapAcls: "none",
    extensionMap: new Map(),
    log: SILENT_LOG,
  });
}
