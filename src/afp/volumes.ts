/** Opening, asking after, flushing and closing volumes. */
import type { ServedVolume } from "../config/mod.ts";
import { attempt } from "../host/mod.ts";
import {
  findDirectory,
  finishInterrupted,
  metadataOf,
  rootDirectory,
  rootItem,
  sameVolumeName,
  updateMetadata,
  Volume,
  volumeWireName,
} from "../volume/mod.ts";
import { AfpError, type Reader, Result, VolumeBit } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { Mount } from "./mount.ts";
import type { Reply } from "./reply.ts";
import type { SessionState } from "./session_state.ts";
import { nameFormOf, textToWire } from "./text.ts";
import { checkVolumeBitmap, writeVolumeParameters } from "./volume_parameters.ts";

const PASSWORD_SIZE = 8;

function volumeNamed(session: SessionState, name: Uint8Array): ServedVolume {
  const { services } = session;
  const form = nameFormOf(session);
  const matching = services.volumes().map((served) => {
    const shown = volumeWireName(served, session.idOf(served), form, services.global.volnamelen);
    return { served, shown };
  }).filter(({ served, shown }) => sameVolumeName(served, form, name, shown));
  const found = matching.find(({ shown }) => shown.join() === name.join()) ?? matching[0];
  if (!found) throw new AfpError("ObjectNotFound", "this user has no volume of that name");
  return found.served;
}

function checkPassword(session: SessionState, served: ServedVolume, request: Reader): void {
  if (served.options.password === "") return;
  const given = request.even().rest().subarray(0, PASSWORD_SIZE);
  const end = given.includes(0) ? given.indexOf(0) : given.length;
  const wanted = textToWire(session, served.options.password, nameFormOf(session), PASSWORD_SIZE);
  let difference = end ^ wanted.length;
  wanted.forEach((byte, at) => difference |= byte ^ given[at]);
  if (difference === 0) return;
  session.services.log.write("note", "wrong volume password", { volume: served.name });
  throw new AfpError("AccessDenied", "wrong volume password");
}

/** Aliases know a volume by its creation date, so one that would drift is written down. */
function fixCreationDate(volume: Volume): void {
  const root = rootItem(volume);
  if (volume.readOnly || root.stat.born > 0 || metadataOf(root).created !== null) return;
  attempt(() => updateMetadata(root, {}));
}

async function mountVolume(session: SessionState, served: ServedVolume): Promise<Mount> {
  const { services, account } = session;
  const storage = await services.openVolume(served);
  let mount: Mount;
  try {
    const volume = new Volume({
      served,
      id: session.idOf(served),
      nameLimit: services.global.volnamelen,
      root: storage.root,
      catalog: storage.catalog,
      account,
      actsAsUser: services.host.actsAsUser,
      mapAcls: services.global["map acls"],
      extensionMap: services.extensionMap,
      log: services.log,
    });
    if (storage.readOnlyBecause !== undefined) volume.readOnly = true;
    fixCreationDate(volume);
    finishInterrupted(rootDirectory(volume));
    mount = new Mount(volume, storage);
  } catch (error) {
    storage.close();
    throw error;
  }
  session.mounts.push(mount);
  const message = storage.readOnlyBecause || served.options["login message"];
  if (message) session.tell(message);
  return mount;
}

async function openVolume(session: SessionState, request: Reader, reply: Reply): Promise<void> {
  const bitmap = request.skip(1).u16();
  if (!(bitmap & VolumeBit.Id)) throw new AfpError("BitmapErr", "the volume's ID is not asked for");
  checkVolumeBitmap(bitmap);
  const served = volumeNamed(session, request.pstr());
  checkPassword(session, served, request);
  const mount = session.findMount(session.idOf(served)) ?? await mountVolume(session, served);
  await writeVolumeParameters(session, mount, bitmap, reply);
}

function readMount(session: SessionState, request: Reader): Mount {
  return session.mount(request.skip(1).u16());
}

function getParameters(session: SessionState, request: Reader, reply: Reply): void | Promise<void> {
  const mount = readMount(session, request);
  const bitmap = request.u16();
  checkVolumeBitmap(bitmap);
  return writeVolumeParameters(session, mount, bitmap, reply);
}

function setParameters(session: SessionState, request: Reader): number | void {
  const { volume } = readMount(session, request);
  const bitmap = request.u16();
  volume.requireWritable();
  if (bitmap !== VolumeBit.BackupDate) return Result.BitmapErr;
  updateMetadata(rootItem(volume), { backedUp: request.i32() });
}

async function syncDirectory(session: SessionState, request: Reader): Promise<number | void> {
  const volume = session.findMount(request.skip(1).u16())?.volume;
  const directory = volume && findDirectory(volume, request.u32());
  if (!directory) return Result.ObjectNotFound;
  const sidecars = volume.hold(attempt(() => directory.folder.openFolder(".AppleDouble")) ?? null);
  const steps = [directory.folder.sync(), sidecars?.sync(), volume.catalog.sync()];
  // All must be through before the folders are closed, whichever fails.
  for (const result of await Promise.allSettled(steps)) {
    if (result.status === "rejected") throw result.reason;
  }
}

export const VOLUME_COMMANDS: Command[] = [
  { name: "FPOpenVol", since: 21, handler: openVolume },
  { name: "FPGetVolParms", since: 21, handler: getParameters },
  { name: "FPSetVolParms", since: 21, handler: setParameters },
  { name: "FPCloseVol", since: 21, handler: (s, request) => s.unmount(readMount(s, request)) },
  { name: "FPFlush", since: 21, handler: (s, request) => s.flush(readMount(s, request)) },
  { name: "FPSyncDir", since: 30, handler: syncDirectory },
];
