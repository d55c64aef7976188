/** What a client asks of the server as a whole: its volumes and its messages. */
import { volumeWireName } from "../volume/mod.ts";
import { type Reader, Result, toAfpDate } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import type { Reply } from "./reply.ts";
import type { SessionState } from "./session_state.ts";
import { nameFormOf, textToWire } from "./text.ts";

const HAS_PASSWORD = 0x80;
const MOST_VOLUMES = 255;
/** Clients read the list into a buffer of one AppleTalk transaction. */
const LARGEST_LIST = 4624;

const MessageType = { Login: 0, Server: 1 } as const;
const MessageBit = { Text: 1, Utf8: 2 } as const;
const LONGEST_MESSAGE = 199, LONGEST_UTF8_MESSAGE = 760;

function getServerParameters(session: SessionState, _: Reader, reply: Reply): void {
  const { services } = session;
  const countAt = reply.u32(toAfpDate(Date.now())).length;
  reply.u8(0);
  const volumes = services.volumes().filter((volume) => services.isListed(volume));
  let count = 0;
  for (const served of volumes.slice(0, MOST_VOLUMES)) {
    const form = nameFormOf(session);
    const name = volumeWireName(served, session.idOf(served), form, services.global.volnamelen);
    if (reply.length + 2 + name.length > LARGEST_LIST) break;
    reply.u8(served.options.password ? HAS_PASSWORD : 0).pstr(name);
    count++;
  }
  reply.setU8(countAt, count);
  if (count < volumes.length) {
    const fields = { listed: count, volumes: volumes.length };
    services.log.write("warn", "not all volumes fit the list; the rest open by name", fields);
  }
}

function getServerMessage(session: SessionState, request: Reader, reply: Reply): number | void {
  const type = request.skip(1).u16();
  const utf8 = (request.u16() & MessageBit.Utf8) !== 0 && session.version >= 30;
  if (type !== MessageType.Login && type !== MessageType.Server) return Result.BitmapErr;
  const login = type === MessageType.Login;
  const text = login ? session.services.global["login message"] : session.message;
  if (!login) session.message = "";
  reply.u16(type).u16(MessageBit.Text | (utf8 ? MessageBit.Utf8 : 0));
  if (utf8) reply.str16(textToWire(session, text, "utf8", LONGEST_UTF8_MESSAGE));
  else reply.pstr(textToWire(session, text.replace(/\r?\n/g, "\r"), "long", LONGEST_MESSAGE));
}

export const SERVER_COMMANDS: Command[] = [
  { name: "FPGetSrvrParms", since: 21, handler: getServerParameters },
  { name: "FPGetSrvrMsg", since: 21, handler: getServerMessage },
];
