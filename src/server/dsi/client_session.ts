import type { Account } from "../../accounts/account.ts";
import { AfpSession } from "../../afp/mod.ts";
import { type FileRange, Reply } from "../../afp/reply.ts";
import type { Services } from "../../afp/services.ts";
import { CommandCode, DsiCommand, type DsiHeader, Result, Writer } from "../../wire/mod.ts";
import { Fence } from "./fence.ts";
import { Attention, NO_BYTES, REPLY, replyHeader, REQUEST } from "./frame.ts";
import type { Link, Receiver } from "./link.ts";
import { Liveness, type Presence } from "./liveness.ts";
import type { Greeting, Overseer } from "./overseer.ts";
import { ReplayCache } from "./replay_cache.ts";
import { sessionCommands } from "./session_commands.ts";

/** Replies are borrowed for one request, so that an idle session holds no large buffer. */
const spareReplies: Reply[] = [];
const MAX_SPARE_REPLIES = 4;
/** About this many seconds after its last request, a session gives its caches up. */
const TICKS_TO_REST = 60;

/** What a session let in beyond `max connections` may ask, to find the session that it replaces. */
const RECONNECT_COMMANDS: readonly number[] = [
  CommandCode.FPGetSessionToken,
  CommandCode.FPDisconnectOldSession,
  CommandCode.FPLogout,
];

export interface ClientSessionOptions {
  account: Account;
  greeting: Greeting;
  /** Whether the server is full, and the client is let in only to reconnect. */
  overLimit: boolean;
  services: Omit<Services, "attention">;
  overseer: Overseer;
}

/** DSI after login, in both modes: one client's requests, tickles, attentions, sleep and reconnects. */
export class ClientSession implements Receiver {
  readonly afp: AfpSession;
  /** Requests answered, and their bytes each way. */
  readonly traffic = { requests: 0, received: 0, sent: 0 };
  readonly #services: Services;
  readonly #overseer: Overseer;
  readonly #replays: ReplayCache | null;
  readonly #fenced: boolean;
  readonly #liveness = new Liveness(performance.now());
  readonly #attentions = new Set<number>();
  #link: Link | null = null;
  #overLimit: boolean;
  #resumable = false;
  #extendedSleep = false;
  #spoke = false;
  #requestId = 0;
  #ownId = 0;
  #idleTicks = 0;
  /** Whether a handler is running or waiting. */
  #handling = false;
  #pending: Promise<void> | null = null;
  #sending: Promise<void> | null = null;
  #ending: Promise<void> | null = null;

  constructor({ account, greeting, overLimit, services, overseer }: ClientSessionOptions) {
    this.#overseer = overseer;
    this.#overLimit = overLimit;
    this.#fenced = greeting.fenced;
    this.#replays = greeting.version >= 33 ? new ReplayCache() : null;
    this.#services = Object.assign(services, { attention: (flags: number) => this.#raise(flags) });
    const commands = sessionCommands({
      ...greeting,
      issueToken: async (client) => {
        const { token, overLimit } = await overseer.issueToken(client);
        this.#overLimit = overLimit;
        this.#resumable = !overLimit;
        return token;
      },
      resume: (token) => this.#handOver(token),
      sleep: (kind) => {
        this.#extendedSleep = kind === "extended";
        if (this.#link) this.#become(kind === "awake" ? "active" : "asleep");
      },
      sleepHours: () => services.global["sleep time"],
      changePassword: (request) => overseer.changePassword(request),
      logOut: () => this.#logOut(),
    });
    const { version } = greeting;
    this.afp = new AfpSession({ account, version, services: this.#services, commands });
    services.publish({ kind: "login", path: "" });
  }

  /** Whether another connection could take this session over now. */
  get resumable(): boolean {
    return this.#resumable && !this.#ending;
  }

  /** Takes over a connection, and answers the request that led here: a login or a reconnect. */
  attach(link: Link, requestId: number, data: Uint8Array = NO_BYTES): void {
    if (this.#ending) return link.close();
    this.#link?.close();
    this.#link = link;
    this.#sending = null;
    this.#replays?.reconnected();
    this.#extendedSleep = false;
    this.#become("active");
    const request = { command: DsiCommand.Command, id: requestId };
    link.serve(this.#fenced ? new Fence(this, () => this.#notify(DsiCommand.Tickle)) : this);
    void this.#send(link, replyHeader(request, Result.NoErr, data.length), data, null);
  }

  receive(link: Link, header: DsiHeader, payload: Uint8Array): void | Promise<void> {
    if (link !== this.#link || header.flags === REPLY || this.#ending) return;
    // A request from before a reconnect may still be running, and this one may be its repeat.
    if (this.#pending) return this.#pending.then(() => this.receive(link, header, payload));
    switch (header.command) {
      case DsiCommand.Command:
      case DsiCommand.Write:
        return this.#serve(link, header, payload);
      case DsiCommand.Tickle:
        return;
      case DsiCommand.CloseSession:
        this.#logOut();
        void this.#send(link, replyHeader(header, Result.NoErr, 0), NO_BYTES, null);
        return void this.#finish("closed by the client");
      default:
        return this.#hangUp(`DSI command ${header.command} after login`);
    }
  }

  lost(link: Link, why: string): void {
    if (link === this.#link) this.#hangUp(why);
  }

  /** Runs the session's clocks. Call it at least once a second. */
  tick(): void {
    if (this.#ending) return;
    if (!this.#handling && this.#liveness.presence !== "logged out") this.afp.tick();
    this.keepAlive();
    if (++this.#idleTicks !== TICKS_TO_REST) return;
    this.afp.rest();
    this.#overseer.rested?.();
  }

  /** Tickles the client when that is due. It may be called in the middle of a request. */
  keepAlive(): void {
    const link = this.#link;
    const heard = this.#handling || Boolean(link?.active);
    const due = this.#liveness.due(performance.now(), this.#services.global, heard, this.#spoke);
    if (link) link.active = false;
    if (due === "tickle" && !this.#sending) this.#notify(DsiCommand.Tickle);
    this.#spoke = false;
    if (due === "hang up") this.#hangUp("the client is silent");
    if (due === "end") void this.#finish(`${this.#liveness.presence} for too long`);
  }

  /** Shows the user a message. With `minutes`, it also says that the session ends after that long. */
  tell(text: string, minutes: number | null): void {
    if (text) this.afp.tell(text);
    if (minutes === null) return;
    const message = text ? Attention.Message : 0;
    this.#raise(Attention.Shutdown | Attention.DontReconnect | message | minutes);
  }

  /** Ends the session from the server's side: warns the client, finishes its request and flushes. */
  end(why: string): Promise<void> {
    return this.#finish(why, async () => {
      this.#notify(DsiCommand.Attention, Attention.Shutdown);
      if (this.#liveness.presence !== "logged out") await this.afp.flush();
      this.#notify(DsiCommand.CloseSession);
    });
  }

  #serve(link: Link, header: DsiHeader, request: Uint8Array): void | Promise<void> {
    this.traffic.requests++;
    this.#idleTicks = 0;
    this.traffic.received += request.length;
    const { presence } = this.#liveness;
    if (presence === "logged out") return this.#answer(link, header, Result.UserNotAuth, NO_BYTES);
    if (presence === "asleep" && !this.#extendedSleep) this.#become("active");
    if (this.#overLimit && !RECONNECT_COMMANDS.includes(request[0])) {
      void this.#answer(link, header, Result.NoMoreSessions, NO_BYTES);
      return void this.#finish("max connections is reached");
    }
    const kept = this.#replays?.find(header.id, request);
    if (kept) return this.#answer(link, header, kept.code, kept.data);

    const reply = spareReplies.pop()?.reset() ?? new Reply(1024);
    this.#requestId = header.id;
    this.#handling = true;
    const code = this.afp.handle(request, reply);
    if (typeof code === "number") return this.#complete(link, header, request, code, reply);
    let sent: void | Promise<void>;
    this.#pending = code.then((code) => {
      this.#pending = null;
      link.active = true;
      sent = this.#complete(link, header, request, code, reply);
    });
    return this.#pending.then(() => sent);
  }

  #complete(
    link: Link,
    header: DsiHeader,
    request: Uint8Array,
    code: number,
    reply: Reply,
  ): void | Promise<void> {
    this.#handling = false;
    const data = reply.view();
    const sent = this.#answer(link, header, code, data, reply.range);
    this.afp.tidy();
    this.#replays?.keep(header.id, request, code, data);
    return sent ? sent.then(() => giveBack(reply)) : giveBack(reply);
  }

  #answer(
    link: Link,
    request: DsiHeader,
    code: number,
    data: Uint8Array,
    range: FileRange | null = null,
  ): void | Promise<void> {
    const length = data.length + (range?.length ?? 0);
    this.traffic.sent += length;
    const sent = this.#send(link, replyHeader(request, code, length), data, range);
    if (this.#attentions.size > 0) this.#sendAttentions();
    return sent;
  }

  /** Sends a frame after those that are still on their way, unless the link has been replaced. */
  #send(
    link: Link,
    header: DsiHeader,
    data: Uint8Array,
    range: FileRange | null,
  ): void | Promise<void> {
    if (link !== this.#link) return;
    this.#spoke = true;
    const sent = this.#sending
      ? this.#sending.then(() => link.send(header, data, range))
      : link.send(header, data, range);
    if (!sent) return;
    const sending: Promise<void> = sent.then(() => {
      if (this.#sending === sending) this.#sending = null;
    });
    return this.#sending = sending;
  }

  /** Sends a request of the server's own. */
  #notify(command: number, flags?: number): void {
    if (!this.#link) return;
    const data = flags === undefined ? NO_BYTES : new Writer(2).u16(flags).view();
    const id = this.#ownId = this.#ownId + 1 & 0xffff;
    const header = { flags: REQUEST, command, id, code: 0, length: data.length };
    void this.#send(this.#link, header, data, null);
  }

  #raise(flags: number): void {
    this.#attentions.add(flags);
    if (!this.#handling) this.#sendAttentions();
  }

  /** Attentions wait while the client sleeps or is away. */
  #sendAttentions(): void {
    if (this.#liveness.presence !== "active") return;
    for (const flags of this.#attentions) this.#notify(DsiCommand.Attention, flags);
    this.#attentions.clear();
  }

  #become(presence: Presence): void {
    const before = this.#liveness.presence;
    if (before === "logged out") return;
    this.#liveness.become(presence, performance.now());
    if (presence !== before) this.#overseer.presence(presence);
  }

  async #handOver(token: string): Promise<boolean> {
    await this.#sending;
    const link = this.#link;
    if (!link) return false;
    // From here the other session may write to the connection, so this one must not.
    this.#link = null;
    const taken = await this.#overseer.handOver(token, link, this.#requestId);
    if (taken) void this.#finish("resumed an earlier session");
    else if (this.#link) link.close();
    else this.#link = link;
    return taken;
  }

  #hangUp(why: string): void {
    this.#link?.close();
    this.#link = null;
    if (!this.resumable) return void this.#finish(why);
    this.#services.log.write("note", "connection lost; the session waits for its client", { why });
    this.#become("disconnected");
  }

  #logOut(): void {
    if (this.#liveness.presence === "logged out") return;
    this.#resumable = false;
    this.afp.close();
    this.#services.publish({ kind: "logout", path: "" });
    this.#become("logged out");
  }

  #finish(why: string, last?: () => Promise<void>): Promise<void> {
    return this.#ending ??= (async () => {
      // This lets a handler on the stack return, and show whether it has to be waited for.
      await null;
      await this.#pending;
      const { log } = this.#services;
      const reason = this.#liveness.presence === "logged out" ? "logged out" : why;
      try {
        await last?.();
      } catch (error) {
        log.write("error", "cannot flush", { error: (error as Error).message });
      }
      this.#link?.close();
      this.#link = null;
      this.#logOut();
      this.#overseer.ended(reason);
    })();
  }
}

function giveBack(reply: Reply): void {
  if (spareReplies.length < MAX_SPARE_REPLIES) spareReplies.push(reply);
}
