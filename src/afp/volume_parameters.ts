import type { Space } from "../host/mod.ts";
import { backedUpOf, createdOf, rootItem } from "../volume/mod.ts";
import { AfpError, toAfpDate, VolumeAttribute, VolumeBit, type Writer } from "../wire/mod.ts";
import type { Mount } from "./mount.ts";
import type { SessionState } from "./session_state.ts";
import { nameFormOf } from "./text.ts";

const FIXED_DIRECTORY_IDS = 2;
const ALL_BITS = Object.values(VolumeBit).reduce((all: number, bit) => all | bit, 0);
const SPACE_BITS = VolumeBit.BytesFree | VolumeBit.BytesTotal | VolumeBit.ExtBytesFree |
  VolumeBit.ExtBytesTotal | VolumeBit.BlockSize;
const NO_SPACE: Space = { total: 0, free: 0, blockSize: 0 };

/** The most that the 32-bit size fields say. */
function largestSize({ volume: { options } }: Mount): number {
  return options.prodos ? 0x01fffe00 : options["legacy volume size"] ? 0x7fffffff : 0xffffffff;
}

function attributesOf({ version, services }: SessionState, { volume }: Mount): number {
  const { options } = volume;
  const sharesIds = options["network ids"] && services.global["ldap uri"].length > 0;
  const flags: [keyof typeof VolumeAttribute, number, boolean][] = [
    ["ReadOnly", 21, volume.readOnly],
    ["HasPassword", 21, options.password !== ""],
    ["FileIds", 21, true],
    ["CatSearch", 21, true],
    ["UnixPrivs", 30, options["unix priv"]],
    ["Utf8Names", 30, true],
    ["NoNetworkUserIds", 30, !sharesIds],
    ["ExtAttrs", 32, volume.xattrsIn !== "nowhere"],
    ["Acls", 32, volume.permissions.kind !== "none"],
    ["CaseSensitive", 32, options["case sensitive"] && options.casefold === ""],
    ["TimeMachineLockSteal", 32, options["time machine"]],
  ];
  return flags.reduce(
    (bits, [name, since, on]) => on && version >= since ? bits | VolumeAttribute[name] : bits,
    0,
  );
}

export function checkVolumeBitmap(bitmap: number): void {
  if (bitmap & ~ALL_BITS) throw new AfpError("BitmapErr");
}

/** Writes the bitmap and the parameters that it names. It waits only to count a limited volume. */
export function writeVolumeParameters(
  session: SessionState,
  mount: Mount,
  bitmap: number,
  reply: Writer,
): void | Promise<void> {
  const { volume, limit } = mount;
  const write = (space: Space): void => {
    const root = rootItem(volume);
    const start = reply.u16(bitmap).length;
    if (bitmap & VolumeBit.Attributes) reply.u16(attributesOf(session, mount));
    if (bitmap & VolumeBit.Signature) reply.u16(FIXED_DIRECTORY_IDS);
    if (bitmap & VolumeBit.CreateDate) reply.u32(createdOf(root));
    if (bitmap & VolumeBit.ModDate) reply.u32(toAfpDate(mount.modified));
    if (bitmap & VolumeBit.BackupDate) reply.u32(backedUpOf(root));
    if (bitmap & VolumeBit.Id) reply.u16(volume.id);
    if (bitmap & VolumeBit.BytesFree) reply.u32(Math.min(space.free, largestSize(mount)));
    if (bitmap & VolumeBit.BytesTotal) reply.u32(Math.min(space.total, largestSize(mount)));
    const nameAt = reply.length;
    if (bitmap & VolumeBit.Name) reply.u16(0);
    if (bitmap & VolumeBit.ExtBytesFree) reply.u64(space.free);
    if (bitmap & VolumeBit.ExtBytesTotal) reply.u64(space.total);
    if (bitmap & VolumeBit.BlockSize) reply.u32(space.blockSize);
    if (bitmap & VolumeBit.Name) {
      reply.setU16(nameAt, reply.length - start).pstr(volume.wireName[nameFormOf(session)]);
    }
  };
  if (!(bitmap & SPACE_BITS)) return write(NO_SPACE);
  return limit ? limit.space().then(write) : write(volume.root.space());
}
