import { type Config, configuredVolumes } from "../config/mod.ts";
import type { Announcement } from "../events/announcement.ts";
import type { State } from "../state/mod.ts";
import type { Endpoint } from "./endpoint.ts";

/** What Bonjour should say of the server; null when `zeroconf` is off. */
export function announcementFor(
  config: Config,
  state: State,
  listening: readonly Endpoint[],
): Announcement | null {
  const { global } = config;
  if (!global.zeroconf) return null;
  const { port } = listening[0];
  const disks = configuredVolumes(config)
    .filter(({ name, options }) => options["time machine"] && !/\$[ufgic]/.test(name))
    .map((volume) => ({ name: volume.name, uuid: state.volumeUuid(config, volume) }));
  return {
    name: global["server name"],
    hostname: global.hostname,
    port,
    addresses: listening.filter((at) => at.port === port).map((at) => at.address),
    model: global["mimic model"],
    disks,
  };
}
