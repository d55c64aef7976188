/** File IDs, by which aliases find a file wherever it has gone. Every file has one. */
import {
  identityOf,
  idOf,
  itemById,
  placeOf,
  recall,
  requireMetadataAccess,
} from "../volume/mod.ts";
import { FIRST_ID, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { ParameterBlock } from "./parameter_block.ts";
import type { Reply } from "./reply.ts";
import { readItem, readVolume, requireFile } from "./request.ts";
import type { SessionState } from "./session_state.ts";

function createId(session: SessionState, request: Reader, reply: Reply): number {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const item = requireFile(readItem(session, volume, request));
  const known = recall(item);
  reply.u32(idOf(item));
  return known ? Result.IDExists : Result.NoErr;
}

/** The ID is retired for good. The file gets a new one when it is next seen. */
function deleteId(session: SessionState, request: Reader): number | void {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const id = request.u32();
  const item = itemById(volume, id);
  if (item) {
    requireMetadataAccess(requireFile(item));
    volume.catalog.removed(placeOf(item), identityOf(item));
    return volume.ids.forget(item.parent.id, item.name);
  }
  const stale = id >= FIRST_ID ? volume.catalog.resolve(id)?.at(-1) : undefined;
  if (!stale) return Result.IDNotFound;
  if (!stale.directory) volume.catalog.removed(stale, stale);
  return Result.ObjectNotFound;
}

function resolveId(session: SessionState, request: Reader, reply: Reply): number | void {
  const item = itemById(readVolume(session, request.skip(1)), request.u32());
  if (!item) return Result.IDNotFound;
  const bitmap = request.u16();
  ParameterBlock.for(session.version, false, bitmap).write(requireFile(item), reply.u16(bitmap));
}

export const FILE_ID_COMMANDS: Command[] = [
  { name: "FPCreateID", since: 21, handler: createId },
  { name: "FPDeleteID", since: 21, handler: deleteId },
  { name: "FPResolveID", since: 21, handler: resolveId },
];
