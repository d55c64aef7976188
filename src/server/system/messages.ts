/**
 * Every message between the roles. A role accepts only the rows of its table, and the first message
 * that breaks one ends the conversation. What the monitor sends is trusted; nothing else is.
 */
import type { Account } from "../../accounts/account.ts";
import type { HelperKind } from "../../accounts/helper_pool.ts";
import { isAnswer, isQuestion, type Offer } from "../../accounts/question.ts";
import type { SuppliedAccounts } from "../../accounts/supplied_accounts.ts";
import type { CatalogHome } from "../../cnid/address.ts";
import type { Config, GlobalOptions, HookCommand, ServedVolume } from "../../config/mod.ts";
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
import { DIRECTORY_METHODS } from "../../ldap-uuid/directory.ts";
import type { ConfineOptions, Identity } from "../../sandbox/mod.ts";
import { AFP_VERSIONS } from "../../wire/mod.ts";
import { PRESENCES } from "../dsi/liveness.ts";
import type { Greeting, IssuedToken } from "../dsi/overseer.ts";
import { MAX_CLIENT_ID_SIZE, TOKEN_SIZE } from "../dsi/session_commands.ts";
import type { Endpoint } from "../endpoint.ts";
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
  fenced: flag,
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

const traffic = record({ requests: count, received: count, sent: count });
const result: Shape<number> = (value): value is number => Number.isInteger(value);
const gateCounts = record({ accepted: count, waiting: count, evicted: count, failedLogins: count });

/** What the gate needs of the configuration. */
export interface GateSettings {
  global: GlobalOptions;
  offer: Offer;
  /** In hexadecimal. */
  signature: string;
}

/** What a session needs of the configuration. */
export interface SessionConfig extends Pick<Config, "global" | "extensions"> {
  volumes: ServedVolume[];
  /** Whether anybody is told of its changes. */
  events: boolean;
}

export interface SessionStart extends SessionConfig {
  /** What its lines in the log say of it. */
  fields: Record<string, string | number>;
  account: Account;
  greeting: Greeting;
  overLimit: boolean;
  /** Whether it takes the account's identity. Otherwise it keeps the server's. */
  switchUser: boolean;
  /** Whether it opens its volumes before that, since the account may be unable to walk there. */
  openAhead: boolean;
}

/** A connection on its way to an earlier session. `unread` is what was read of it and not used. */
const moving = { requestId: whole(0xffff), unread: hex(128 * 1024) };

/** Who a socket between two roles is for. A new one replaces the last of the same holder. */
export interface Holder {
  holder: string;
}

/** Asks the monitor for a socket to another role. */
const LINK = { body: nothing, answer: nothing, answerDescriptor: true } as const;

const connect = <
  T,
>() => ({ body: trusted<Holder & T>(), descriptor: true, answer: nothing } as const);
const start = <T>() => ({ body: trusted<T & ConfineOptions>(), answer: nothing } as const);

const FROM_ANY = { log: { body: listOf(isObject, 1024) } } as const;

const TO_ANY = {
  levels: { body: trusted<readonly string[]>() },
  stop: { body: nothing },
} as const;

const during = ["serving"];

/** For each role, what it may send `up` to the monitor, and what comes `down` to it. */
export const ROLE_MESSAGES = {
  gate: {
    up: {
      ...FROM_ANY,
      verifier: LINK,
      /** The voucher is all that counts: only a verifier can make one. */
      login: { body: record({ voucher: hex(16), greeting }), descriptor: true, answer: result },
      metrics: { body: gateCounts, answer: trusted<string>() },
    },
    down: {
      ...TO_ANY,
      start: start<GateSettings>(),
      configure: { body: trusted<GateSettings>(), answer: nothing },
      listener: { body: trusted<"afp" | "metrics">(), descriptor: true },
      connect: connect<{ user: string; client: Endpoint }>(),
    },
  },
  verifier: {
    up: {
      ...FROM_ANY,
      helper: { ...LINK, body: oneOf<HelperKind>(["pam", "keytab"]) },
    },
    down: {
      ...TO_ANY,
      start: start<{ global: GlobalOptions; supplied?: SuppliedAccounts }>(),
      configure: { body: trusted<GlobalOptions>(), answer: nothing },
      offer: { body: nothing, answer: trusted<Offer>() },
      connect: connect<unknown>(),
      redeem: { body: trusted<string>(), answer: orNull(account) },
      release: { body: trusted<string>() },
    },
  },
  helper: {
    up: FROM_ANY,
    down: {
      ...TO_ANY,
      start: { ...start<{ kind: HelperKind; global: GlobalOptions }>(), descriptor: true },
    },
  },
  session: {
    up: {
      ...FROM_ANY,
      ready: { body: nothing, during: ["starting"] },
      presence: { body: oneOf(PRESENCES), during },
      traffic: { body: traffic, during },
      events: { body: listOf(isChangeEvent as Shape<ChangeEvent>, 256), during },
      mount: {
        ...LINK,
        body: name,
        answer: trusted<{ id: number; readOnlyBecause?: string }>(),
        during,
      },
      unmount: { body: count, during },
      catalog: { ...LINK, body: count, during },
      directory: { ...LINK, during },
      gate: { ...LINK, during },
      token: {
        body: orNull(record({ id: hex(MAX_CLIENT_ID_SIZE), bootTime: whole() })),
        answer: trusted<IssuedToken>(),
        during,
      },
      handOver: {
        body: record({ token: hex(TOKEN_SIZE), ...moving }),
        descriptor: true,
        answer: flag,
        during,
      },
      ended: { body: text(256), during },
    },
    down: {
      ...TO_ANY,
      start: { body: trusted<SessionStart>(), descriptor: true, answer: nothing },
      configure: { body: trusted<SessionConfig>() },
      tell: { body: trusted<{ text: string; minutes: number | null }>() },
      describe: { body: nothing, answer: record({ open: listOf(isObject, 65536), traffic }) },
      resume: { body: record(moving), descriptor: true, answer: flag },
      end: { body: trusted<string>() },
    },
  },
  catalog: {
    up: FROM_ANY,
    down: {
      ...TO_ANY,
      start: start<{ home: CatalogHome }>(),
      connect: connect<{ key: string; admin: boolean }>(),
    },
  },
  directory: {
    up: FROM_ANY,
    down: { ...TO_ANY, start: start<{ global: GlobalOptions }>(), connect: connect<unknown>() },
  },
  announcer: {
    up: FROM_ANY,
    down: {
      ...TO_ANY,
      start: start<unknown>(),
      announce: { body: trusted<Announcement | null>() },
    },
  },
  hook: {
    up: FROM_ANY,
    down: {
      ...TO_ANY,
      run: { body: trusted<{ command: HookCommand; identity: Identity }>(), answer: result },
    },
  },
} as const;

export type RoleName = keyof typeof ROLE_MESSAGES;
export type Up<R extends RoleName> = typeof ROLE_MESSAGES[R]["up"];
export type Down<R extends RoleName> = typeof ROLE_MESSAGES[R]["down"];

/** From a session to the directory. */
export const DIRECTORY_CALLS = {
  call: {
    body: record({
      method: oneOf(DIRECTORY_METHODS),
      args: listOf((value): value is string | number => name(value) || count(value), 2),
    }),
    answer: trusted<unknown>(),
  },
} as const;

/** From a session to the gate, which has the login methods. */
export const PASSWORD_CALLS = {
  change: { body: hex(4096), answer: record({ code: result, data: hex(4096) }) },
} as const;

/** From the gate to the verifier. */
export const VERIFIER_CALLS = { ask: { body: isQuestion, answer: isAnswer } } as const;

/** From the verifier to one of its helpers. The verifier checks the answers. */
export const HELPER_CALLS = {
  ask: { body: trusted<unknown>(), answer: trusted<unknown>() },
} as const;
