/** File IDs, by which aliases find a file wherever it has gone. Every file has one. */
import {
  identityOf,
  idOf,
  type Item,
  itemById,
  placeOf,
  requireMetadataAccess,
  type Volume,
} from "../volume/mod.ts";
import { AfpError, type Reader } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import { ParameterBlock } from "./parameter_block.ts";
import type { Reply } from "./reply.ts";
import { readItem, readVolume, requireFile } from "./request.ts";
import type { SessionState } from "./session_state.ts";

function readFile(volume: Volume, request: Reader): Item {
  const item = itemById(volume, request.u32());
  if (!item) throw new AfpError("IDNotFound");
  return requireFile(item);
}

function createId(session: SessionState, request: Reader, reply: Reply): void {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  reply.u32(idOf(requireFile(readItem(session, volume, request))));
}

/** The ID is retired for good. The file gets a new one when it is next seen. */
function deleteId(session: SessionState, request: Reader): void {
  const volume = readVolume(session, request.skip(1));
  volume.requireWritable();
  const item = readFile(volume, request);
  requireMetadataAccess(item);
  volume.catalog.removed(placeOf(item), identityOf(item));
  volume.ids.forget(item.parent.id, item.name);
}

function resolveId(session: SessionState, request: Reader, reply: Reply): void {
  const item = readFile(readVolume(session, request.skip(1)), request);
  const bitmap = request.u16();
  ParameterBlock.for(session.version, false, bitmap).write(item, reply.u16(bitmap));
}

export const FILE_ID_COMMANDS: Command[] = [
  { name: "FPCreateID", since: 21, handler: createId },
  { name: "FPDeleteID", since: 21, handler: deleteId },
  { name: "FPResolveID", since: 21, handler: resolveId },
];
