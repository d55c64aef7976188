/** FPGetACL, FPSetACL and FPAccess. */
import {
  type Credentials,
  type DarwinAcl,
  type Guarded,
  handedDown,
  Kind,
  type Numbered,
  permits,
  plainRights,
  readDarwin,
  READING,
  Right,
  type Subject,
  withInherited,
  writeDarwin,
} from "../acl/mod.ts";
import { NULL_UUID, synthesisedUuid, uuidBytes, uuidText } from "../ldap-uuid/uuid.ts";
import {
  accessOf,
  aclKindOf,
  aclOf,
  EMPTY_ACL,
  folderOf,
  guardOf,
  type Item,
  resolveItem,
  setAcl,
  setOwner,
} from "../volume/mod.ts";
import { AfpError, type Reader, Result } from "../wire/mod.ts";
import { mapInTurns, Subjects } from "./acl_subjects.ts";
import type { Command } from "./command.ts";
import type { Reply } from "./reply.ts";
import { readPath, readStart, readVolume } from "./request.ts";
import type { SessionState } from "./session_state.ts";

const Bit = { Owner: 0x1, Group: 0x2, Acl: 0x4, Remove: 0x8, Inherit: 0x10 } as const;
const READABLE = Bit.Owner | Bit.Group | Bit.Acl;
const SETTABLE = READABLE | Bit.Remove | Bit.Inherit;
const HARMLESS = READING | Right.Execute | Right.Synchronize;
const UNCHANGED = -1;

/** Reads the volume and the directory ID, then the command's own fields, then the path. */
function readTarget<T>(session: SessionState, request: Reader, between: () => T): [Item, T] {
  const start = readStart(readVolume(session, request.skip(1)), request);
  const fields = between();
  return [resolveItem(start, readPath(session, request)), fields];
}

function readBitmap(request: Reader, known: number): number {
  const bitmap = request.u16();
  if (bitmap & ~known) throw new AfpError("BitmapErr");
  return bitmap;
}

function subjectsFor({ services }: SessionState, { volume }: Item): Subjects {
  return new Subjects(services.directory, services.log, volume.options["nfs4 domain"]);
}

function ownersOf(item: Item): [Numbered, Numbered] {
  const { uid, gid } = accessOf(item);
  return [{ kind: "user", id: uid }, { kind: "group", id: gid }];
}

async function mapAcl<A, B>(acl: DarwinAcl<A>, map: (who: A) => Promise<B>): Promise<DarwinAcl<B>> {
  const entries = await mapInTurns(acl.entries, async (e) => ({ ...e, who: await map(e.who) }));
  return { flags: acl.flags, entries };
}

async function getAcl(session: SessionState, request: Reader, reply: Reply): Promise<void> {
  const [item, [bitmap, room]] = readTarget(session, request, () => [
    readBitmap(request, READABLE),
    request.u32(),
  ]);
  const subjects = subjectsFor(session, item);
  const bytesOf = async (subject: Subject) => uuidBytes(await subjects.uuidOf(subject));
  const [owner, group] = ownersOf(item);
  reply.u16(bitmap);
  if (bitmap & Bit.Owner) reply.bytes(await bytesOf(owner));
  if (bitmap & Bit.Group) reply.bytes(await bytesOf(group));
  if (bitmap & Bit.Acl) writeDarwin(reply, await mapAcl(aclOf(item), bytesOf));
  if (room !== 0 && reply.length > room) throw new AfpError("ParamErr", "no room for the ACL");
}

/** The id that the item's owner or group is to become. */
async function newOwner(subjects: Subjects, now: Numbered, uuid: string): Promise<number> {
  if (uuid === NULL_UUID || uuid === await subjects.uuidOf(now)) return UNCHANGED;
  const subject = await subjects.numbered(await subjects.subjectOf(uuid));
  if (subject.kind === now.kind) return (subject as Numbered).id;
  throw new AfpError("ParamErr", `the UUID is no ${now.kind}'s`);
}

/** What the item's ACL is to become: null for none, and undefined for what it is. */
async function newAcl(
  item: Item,
  subjects: Subjects,
  bitmap: number,
  sent: DarwinAcl<Uint8Array> | null,
): Promise<DarwinAcl | null | undefined> {
  if (!sent && !(bitmap & Bit.Inherit)) return bitmap & Bit.Remove ? null : undefined;
  const present = aclOf(item);
  let acl = bitmap & Bit.Remove ? EMPTY_ACL : present;
  if (sent) {
    await mapAcl(present, (who) => subjects.uuidOf(who));
    acl = await mapAcl(sent, async (uuid) => {
      const subject = await subjects.subjectOf(uuidText(uuid));
      return aclKindOf(item) === "nfs" ? await subjects.named(subject) : subject;
    });
  }
  if (!(bitmap & Bit.Inherit)) return acl;
  const folder = folderOf(item);
  const above = folder && aclKindOf(folder) === aclKindOf(item) ? aclOf(folder) : EMPTY_ACL;
  return withInherited(acl, handedDown(above.entries, item.isDirectory), present);
}

/** A POSIX ACL can deny a user something only by an entry that lists all that the user keeps. */
async function membershipsFor(
  { services }: SessionState,
  item: Item,
  subjects: Subjects,
  { entries }: DarwinAcl,
): Promise<Map<number, number[]>> {
  const needed = aclKindOf(item) === "posix" && entries.some(({ kind }) => kind === Kind.Deny);
  const uids = new Set(
    needed ? entries.flatMap(({ who }) => who.kind === "user" ? who.id : []) : [],
  );
  const ask = async (uid: number) =>
    [uid, await subjects.asked(services.directory.groupsOf(uid))] as const;
  return new Map(await mapInTurns([...uids], ask));
}

async function setSecurity(session: SessionState, request: Reader): Promise<void> {
  const [item, bitmap] = readTarget(session, request, () => readBitmap(request, SETTABLE));
  request.even();
  const [ownerUuid, groupUuid] = [Bit.Owner, Bit.Group]
    .map((bit) => bitmap & bit ? uuidText(request.bytes(16)) : NULL_UUID);
  const sent = bitmap & Bit.Acl ? readDarwin(request) : null;
  const { volume } = item;
  volume.requireWritable();
  if (volume.permissions.kind === "none" && sent?.entries.length) {
    throw new AfpError("AccessDenied", "the volume has no ACLs");
  }

  // All is resolved before anything is changed.
  const subjects = subjectsFor(session, item);
  const [owner, group] = ownersOf(item);
  const acl = volume.permissions.kind === "none"
    ? undefined
    : await newAcl(item, subjects, bitmap, sent);
  const uid = await newOwner(subjects, owner, ownerUuid);
  const gid = await newOwner(subjects, group, groupUuid);
  const memberships = await membershipsFor(session, item, subjects, acl ?? EMPTY_ACL);

  item.refresh();
  const before = item.stat;
  if (!setOwner(item, uid, gid)) {
    throw new AfpError("AccessDenied", "the owner or group may not be changed");
  }
  try {
    if (acl !== undefined) setAcl(item, acl, memberships);
  } catch (error) {
    if (item.stat !== before) setOwner(item, before.uid, before.gid);
    throw error;
  }
  if (item.stat !== before) session.changed(volume);
}

/** A Mac outside the domain sends a UUID of its own making, and means the user who logged in. */
async function credentialsOf(
  { account, services }: SessionState,
  uuid: string,
): Promise<Credentials> {
  if (uuid === synthesisedUuid("user", account.uid)) return account;
  const found = await services.directory.byUuid(uuid).catch(() => null);
  if (!found || found.kind === "user" && found.id === account.uid) return account;
  if (found.kind === "group") return { uid: NaN, groups: [found.id] };
  return { uid: found.id, groups: await services.directory.groupsOf(found.id).catch(() => []) };
}

async function resolvedGuard(item: Item, subjects: Subjects): Promise<Guarded> {
  const guard = guardOf(item);
  if (!Array.isArray(guard.acl)) return guard;
  const acl = await mapInTurns(guard.acl, async (entry) => ({
    ...entry,
    subject: await subjects.numbered(entry.subject),
  }));
  return { ...guard, acl };
}

async function checkAccess(session: SessionState, request: Reader): Promise<number> {
  const [item, { uuid, rights }] = readTarget(session, request, () => ({
    uuid: uuidText(request.skip(2).bytes(16)),
    rights: plainRights(request.u32()),
  }));
  if (item.volume.readOnly && rights & ~HARMLESS) return Result.AccessDenied;
  const subjects = subjectsFor(session, item);
  const folder = rights & Right.Delete ? folderOf(item) : null;
  const isPermitted = permits(
    await resolvedGuard(item, subjects),
    folder && await resolvedGuard(folder, subjects),
    await credentialsOf(session, uuid),
    rights,
  );
  return isPermitted ? Result.NoErr : Result.AccessDenied;
}

export const ACL_COMMANDS: Command[] = [
  { name: "FPGetACL", since: 32, handler: getAcl },
  { name: "FPSetACL", since: 32, handler: setSecurity },
  { name: "FPAccess", since: 32, handler: checkAccess },
];
