/** Names as a client sees and sends them. */
import { decompose, type NameForm } from "../charset/mod.ts";
import { AfpError, type DiskName, diskNameFromBytes, ROOT_ID } from "../wire/mod.ts";
import { itemById } from "./by_id.ts";
import { child } from "./children.ts";
import { idOf } from "./identify.ts";
import type { Item, OpenDirectory } from "./item.ts";
import type { Volume } from "./volume.ts";

/** A name, or a path of names, as it came in a request. */
export interface WireName {
  form: NameForm;
  bytes: Uint8Array;
}

/** The root's name: that of the volume, in which a slash is an ordinary character. */
function rootName(volume: Volume): DiskName {
  return volume.name.replaceAll("/", ":");
}

/** The name under which a client sees an item. */
export function wireNameOf(item: Item, form: NameForm | "short"): Uint8Array {
  const { names } = item.volume;
  const name = item.isRoot ? rootName(item.volume) : item.name;
  if (form === "short") return names.shortName(name, idOf(item));
  if (item.isRoot) return item.volume.wireName[form];
  if (item.brief && form === "utf8") {
    return new TextEncoder().encode(decompose(names.mac.decode(wireNameOf(item, "long"))));
  }
  const exists = (other: DiskName): boolean => item.parent.folder.stat(other) !== null;
  const wire = names.toWire(name, form, exists) ?? names.mangle(name, idOf(item), form, exists);
  return form === "utf8" && item.askedAs && isRespelling(item.askedAs, wire) ? item.askedAs : wire;
}

/** A client that composes its names gets the one that it asked by, as it does from Netatalk. */
function isRespelling(asked: Uint8Array, wire: Uint8Array): boolean {
  return asked.length !== wire.length &&
    decompose(diskNameFromBytes(asked)) === diskNameFromBytes(wire);
}

/** The name to create for a client's name. */
export function diskNameFor(volume: Volume, { bytes, form }: WireName): DiskName {
  return volume.names.fromWire(bytes, form);
}

/** The child that a client means by a name, in any of its spellings; null when there is none. */
export function childNamed(parent: OpenDirectory, { bytes, form }: WireName): Item | null {
  const { volume } = parent;
  let item: Item | null = null;
  try {
    item = child(parent, volume.names.fromWire(bytes, form));
  } catch (error) {
    // A name that could not be stored may still stand for one that is there.
    if (!(error instanceof AfpError)) throw error;
  }
  if (item) return item;
  for (const name of volume.names.alternatives(bytes, form)) {
    if ((item = child(parent, name))) return item;
  }
  const id = volume.names.mangledId(bytes, form);
  item = id > ROOT_ID ? itemById(volume, id) : null;
  if (item?.parent.id !== parent.id) return null;
  const exists = (other: DiskName): boolean => parent.folder.stat(other) !== null;
  return volume.names.standsFor(bytes, form, item.name, id, exists) ? item : null;
}
