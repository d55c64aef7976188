/** The desktop database of the classic Finder: icons, applications and comments. */
import type { Icon } from "../cnid/catalog.ts";
import { attempt } from "../host/mod.ts";
import {
  idOf,
  Item,
  itemById,
  locate,
  LONGEST_COMMENT,
  metadataOf,
  resolveItem,
  updateMetadata,
  type Volume,
} from "../volume/mod.ts";
import { type Reader, Result } from "../wire/mod.ts";
import type { Command, Handler } from "./command.ts";
import { ParameterBlock } from "./parameter_block.ts";
import { plainIcon } from "./plain_icon.ts";
import type { Reply } from "./reply.ts";
import { readItem, readPath, readStart, readVolume, requireFile } from "./request.ts";
import type { SessionState } from "./session_state.ts";

/** A handler that gets the volume whose desktop database the request names. */
type DesktopHandler = (
  volume: Volume,
  request: Reader,
  reply: Reply,
  session: SessionState,
) => number | void;

function iconsOf(volume: Volume, creator: number): Icon[] {
  const icons = volume.catalog.icons(creator);
  return creator === 0 && icons.length === 0 ? [plainIcon()] : icons;
}

/** Finds the icon that a request names. */
function readIcon(
  volume: Volume,
  request: Reader,
): { key: Pick<Icon, "creator" | "fileType" | "iconType">; stored: Icon | undefined } {
  const key = { creator: request.u32(), fileType: request.u32(), iconType: request.u8() };
  request.skip(1);
  const stored = iconsOf(volume, key.creator)
    .find((icon) => icon.fileType === key.fileType && icon.iconType === key.iconType);
  return { key, stored };
}

const addIcon: DesktopHandler = (volume, request) => {
  volume.requireWritable();
  const { key, stored } = readIcon(volume, request);
  const tag = request.u32();
  const bitmap = request.str16().slice();
  if (stored && stored.bitmap.length !== bitmap.length) return Result.IconTypeError;
  volume.catalog.putIcon({ ...key, tag, bitmap });
};

const getIcon: DesktopHandler = (volume, request, reply) => {
  const { stored } = readIcon(volume, request);
  const room = request.u16();
  if (!stored) return Result.ItemNotFound;
  reply.bytes(stored.bitmap.subarray(0, room));
};

const getIconInfo: DesktopHandler = (volume, request, reply) => {
  const creator = request.u32();
  const icon = iconsOf(volume, creator)[request.u16() - 1];
  if (!icon) return Result.ItemNotFound;
  reply.u32(icon.tag).u32(icon.fileType).u8(icon.iconType).u8(0).u16(icon.bitmap.length);
};

const addApplication: DesktopHandler = (volume, request, _, session) => {
  volume.requireWritable();
  const start = readStart(volume, request);
  const creator = request.u32(), tag = request.u32();
  const item = requireFile(resolveItem(start, readPath(session, request)));
  volume.catalog.putApplication({ creator, tag, id: idOf(item) });
};

const removeApplication: DesktopHandler = (volume, request, _, session) => {
  volume.requireWritable();
  const start = readStart(volume, request);
  const creator = request.u32();
  const { catalog } = volume;
  const item = locate(start, readPath(session, request));
  if (item instanceof Item) {
    return catalog.removeApplication(creator, idOf(requireFile(item))) ? 0 : Result.ItemNotFound;
  }
  // The Finder may delete an application first, and take its record away afterwards.
  const gone = catalog.applications(creator)
    .filter(({ id }) => attempt(() => itemById(volume, id)) === null);
  for (const { id } of gone) catalog.removeApplication(creator, id);
  if (gone.length === 0) return Result.ItemNotFound;
};

const getApplication: DesktopHandler = (volume, request, reply, session) => {
  const creator = request.u32();
  // Both 0 and 1 ask for the first.
  let ahead = Math.max(1, request.u16());
  const bitmap = request.u16();
  const block = ParameterBlock.for(session.version, false, bitmap);
  for (const { id, tag } of volume.catalog.applications(creator)) {
    const item = attempt(() => itemById(volume, id));
    if (item && !item.isDirectory && --ahead === 0) {
      return block.write(item, reply.u16(bitmap).u32(tag));
    }
    volume.release();
  }
  return Result.ItemNotFound;
};

function setComment(item: Item, comment: Uint8Array): void {
  updateMetadata(item, { comment: comment.length ? comment.slice(0, LONGEST_COMMENT) : null });
}

const addComment: DesktopHandler = (volume, request, _, session) => {
  volume.requireWritable();
  const item = readItem(session, volume, request);
  setComment(item, request.even().pstr());
};

const getComment: DesktopHandler = (volume, request, reply, session) => {
  const { comment } = metadataOf(readItem(session, volume, request));
  if (!comment) return Result.ItemNotFound;
  reply.pstr(comment);
};

const removeComment: DesktopHandler = (volume, request, _, session) => {
  volume.requireWritable();
  const item = readItem(session, volume, request);
  if (metadataOf(item).comment) return setComment(item, new Uint8Array());
  if (!item.folder.may(item.at, 2)) return Result.AccessDenied;
};

function on(handler: DesktopHandler): Handler {
  return (session, request, reply) =>
    handler(readVolume(session, request.skip(1)), request, reply, session);
}

export const DESKTOP_COMMANDS: Command[] = [
  { name: "FPOpenDT", since: 21, handler: on((volume, _, reply) => void reply.u16(volume.id)) },
  { name: "FPCloseDT", since: 21, handler: on(() => {}) },
  { name: "FPAddIcon", since: 21, handler: on(addIcon) },
  { name: "FPGetIcon", since: 21, handler: on(getIcon) },
  { name: "FPGetIconInfo", since: 21, handler: on(getIconInfo) },
  { name: "FPAddAPPL", since: 21, handler: on(addApplication) },
  { name: "FPRemoveAPPL", since: 21, handler: on(removeApplication) },
  { name: "FPGetAPPL", since: 21, handler: on(getApplication) },
  { name: "FPAddComment", since: 21, handler: on(addComment) },
  { name: "FPGetComment", since: 21, handler: on(getComment) },
  { name: "FPRemoveComment", since: 21, handler: on(removeComment) },
];
