/**
 * Every message between the roles. A role accepts only the rows of its table, and the first message
 * that breaks one ends the conversation. What the monitor sends is trusted; nothing else is.
 */
import type { Account } from "../../accounts/account.ts";
import type { CatalogHome } from "../../cnid/address.ts";
import type { GlobalOptions, HookCommand, ServedVolume } from "../../config/mod.ts";
import type { Announcement } from "../../events/announcement.ts";
import { type ChangeEvent, isChangeEvent } from "../../events/change_event.ts";
import {
  flag,
  hex,
  isObject,
  listOf,
  nothing,
  oneOf,
  orNull,
  record,
  type Shape,
  text,
  trusted,
  whole,
} from "../../ipc/mod.ts";
import { AFP_VERSIONS } from "../../wire/mod.ts";
import { PRESENCES } from "../dsi/liveness.ts";
import type { Greeting, IssuedToken } from "../dsi/overseer.ts";
import type { KeptReply } from "../dsi/replay_cache.ts";
import { MAX_CLIENT_ID_SIZE, TOKEN_SIZE } from "../dsi/session_commands.ts";
import { MAX_QUANTUM } from "../limits.ts";

/** The largest message to the monitor, and the largest from it. */
export const UPWARD_LIMIT = 8 * 1024 * 1024;
export const DOWNWARD_LIMIT = 30 * 1024 * 1024;
/** The largest message between two other roles. */
export const SIDE_LIMIT = 1024 * 1024;

const count = whole(Number.MAX_SAFE_INTEGER);
const name = text(1024);

const greeting: Shape<Greeting> = record({
  version: oneOf([...AFP_VERSIONS.values()]),
  quantum: whole(MAX_QUANTUM),
  requestId: whole(0xffff),
  reply: hex(0x10002),
  status: hex(1024),
  uams: listOf(text(64), 16),
  sealedKey: hex(4096),
});

const account: Shape<Account> = record({
  name,
  uid: whole(),
  gid: whole(),
  groups: listOf(whole(), 65536),
  groupNames: listOf(name, 65536),
  home: text(4096),
  fullName: text(65536),
  guest: flag,
});

export const FROM_ANY = {
  log: { body: listOf(isObject, 1024) },
} as const;

export const TO_ANY = {
  levels: { body: trusted<readonly string[]>() },
  stop: { body: nothing },
} as const;
