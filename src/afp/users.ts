/** Users and groups: between IDs, names and UUIDs. */
import type { NameForm } from "../charset/mod.ts";
import type { Principal, PrincipalKind } from "../ldap-uuid/directory.ts";
import { uuidBytes, uuidText } from "../ldap-uuid/uuid.ts";
import { AfpError, type AfpVersion, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import type { Reply } from "./reply.ts";
import type { SessionState } from "./session_state.ts";
import { textFromWire, textToWire } from "./text.ts";

const UserInfoBit = { Id: 1, Group: 2, Uuid: 4 } as const;
const THIS_USER = 1;
const LONGEST_NAME = 255;

/** The subfunctions come in pairs, a user's and then a group's. These say what each pair uses. */
type Pair = NameForm | "uuid";
const MAP_ID_PAIRS: readonly Pair[] = ["long", "utf8", "uuid"];
const MAP_NAME_PAIRS: readonly Pair[] = ["utf8", "long", "uuid"];
const SINCE: Readonly<Record<Pair, AfpVersion>> = { long: 21, utf8: 30, uuid: 32 };

function readSubfunction(
  session: SessionState,
  request: Reader,
  pairs: readonly Pair[],
): [Pair, PrincipalKind] {
  const code = request.u8();
  const pair = pairs[code - 1 >> 1];
  if (!pair || SINCE[pair] > session.version) throw new AfpError("ParamErr", "no such subfunction");
  return [pair, code & 1 ? "user" : "group"];
}

/** The session's own user and groups, which the host need not know, and for which none is asked. */
function own({ account }: SessionState, kind: PrincipalKind): Principal[] {
  if (kind === "user") return [{ kind, id: account.uid, name: account.name }];
  return account.groups.map((id, index) => ({ kind, id, name: account.groupNames[index] }))
    .filter(({ name }) => name);
}

async function asked<T>(session: SessionState, question: Promise<T | null>): Promise<T> {
  const answer = await question.catch((error: Error) => {
    session.services.log.write("warn", "the directory gave no answer", { cause: error.message });
    throw new AfpError("MiscErr", error.message);
  });
  if (answer === null) throw new AfpError("ItemNotFound", "no such user or group");
  return answer;
}

async function mapId(session: SessionState, request: Reader, reply: Reply): Promise<void> {
  const { directory } = session.services;
  const [pair, kind] = readSubfunction(session, request, MAP_ID_PAIRS);
  let name = "";
  if (pair === "uuid") {
    if (request.remaining < 16) throw new AfpError("ItemNotFound", "that is no UUID");
    const found = await asked(session, directory.byUuid(uuidText(request.bytes(16))));
    reply.u32(found.kind === "user" ? 1 : 2).u32(found.id);
    name = found.name;
  } else {
    const id = request.u32();
    // To a classic client, ID 0 is "any user" or "no group", and has no name.
    if (id !== 0 || pair === "utf8") {
      ({ name } = own(session, kind).find((principal) => principal.id === id) ??
        await asked(session, directory.byId(kind, id)));
    }
  }
  if (pair === "long") reply.pstr(textToWire(session, name, "long", LONGEST_NAME));
  else reply.str16(textToWire(session, name, "utf8", LONGEST_NAME));
}

async function mapName(session: SessionState, request: Reader, reply: Reply): Promise<void> {
  const { directory } = session.services;
  const [pair, kind] = readSubfunction(session, request, MAP_NAME_PAIRS);
  const name = pair === "long"
    ? textFromWire(session, request.pstr(), "long")
    : textFromWire(session, request.str16(), "utf8");
  if (name === "" && pair !== "uuid") return void reply.u32(0);
  if (name.length > LONGEST_NAME || name.includes("\0")) throw new AfpError("ItemNotFound");
  const { id } = own(session, kind).find((principal) => principal.name === name) ??
    await asked(session, directory.byName(kind, name));
  if (pair === "uuid") reply.bytes(uuidBytes(await asked(session, directory.uuidOf(kind, id))));
  else reply.u32(id);
}

function getUserInfo(
  session: SessionState,
  request: Reader,
  reply: Reply,
): number | void | Promise<void> {
  const { account, services } = session;
  const flags = request.u8();
  const bitmap = request.skip(4).u16();
  if (!(flags & THIS_USER)) return Result.ParamErr;
  const known = UserInfoBit.Id | UserInfoBit.Group | (session.version >= 32 ? UserInfoBit.Uuid : 0);
  if (bitmap & ~known) return Result.BitmapErr;
  reply.u16(bitmap);
  if (bitmap & UserInfoBit.Id) reply.u32(account.uid);
  if (bitmap & UserInfoBit.Group) reply.u32(account.gid);
  if (!(bitmap & UserInfoBit.Uuid)) return;
  return asked(session, services.directory.uuidOf("user", account.uid))
    .then((uuid) => void reply.bytes(uuidBytes(uuid)));
}

export const USER_COMMANDS: Command[] = [
  { name: "FPMapID", since: 21, handler: mapId },
  { name: "FPMapName", since: 21, handler: mapName },
  { name: "FPGetUserInfo", since: 21, handler: getUserInfo },
];
