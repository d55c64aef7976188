/** A session: one user's connection and volumes, under that user's identity for good. */
import { type ChangeEvent, isChangeEvent } from "../../../events/change_event.ts";
import type { Storage } from "../../../afp/mod.ts";
import type { ServedVolume } from "../../../config/mod.ts";
import { openLibcHost } from "../../../host/libc_host.ts";
import { attempt, type Folder, HostError, SELF } from "../../../host/mod.ts";
import { worldOnly } from "../../../host/world_only.ts";
import { closeDescriptor, duplicate } from "../../../ipc/mod.ts";
import { forwardingDirectory } from "../../../ldap-uuid/directory.ts";
import { confine, type Confinement, prepareSandbox, volumeNeeds } from "../../../sandbox/mod.ts";
import { Result } from "../../../wire/mod.ts";
import { ClientSession } from "../../dsi/client_session.ts";
import type { Link } from "../../dsi/link.ts";
import type { Presence } from "../../dsi/liveness.ts";
import type { IssuedToken, Overseer } from "../../dsi/overseer.ts";
import type { KeptReply } from "../../dsi/replay_cache.ts";
import type { ClientIdentity } from "../../dsi/session_commands.ts";
import { frameLimit } from "../../limits.ts";
import { SessionServices, type SessionSettings } from "../../session_services.ts";
import { CatalogSocket } from "../catalog_socket.ts";
import { DIRECTORY_CALLS, PASSWORD_CALLS } from "../messages.ts";
import type { SessionConfig, SessionStart } from "../messages.ts";
import { SideLink } from "../side_link.ts";
import { LinkContext } from "../link_context.ts";
import { SocketLink } from "../socket_link.ts";
import { Memory } from "./memory.ts";
import { Parent } from "./parent.ts";

const MAX_EVENTS = 64;
/** How long a request waits for the monitor to bring a dead catalog role back. */
const RESTART_MS = 60_000;

class Session implements Overseer {
  readonly #parent: Parent<"session"> = new Parent("session", {
    start: (setup, socket) => this.#start(setup, socket),
    configure: (config) => {
      this.#services.settings = this.#settings(config);
      this.#client.afp.reloaded();
    },
    tell: ({ text, minutes }) => this.#client.tell(text, minutes),
    describe: () => ({
      open: this.#client.afp.describe().map((volume) => ({ ...volume })),
      traffic: this.#client.traffic,
    }),
    resume: ({ requestId, unread }, socket) => this.#resume(socket, requestId, unread),
    end: (why) => void this.#client.end(why),
  });

  readonly #monitor = this.#parent.peer;
  readonly #host = openLibcHost();
  readonly #memory = new Memory();
  readonly #context = new LinkContext(this.#parent.loop, this.#monitor.channel.socket);
  readonly #directory = new SideLink(
    this.#parent.loop,
    DIRECTORY_CALLS,
    () => this.#monitor.ask("directory", undefined),
  );
  readonly #gate = new SideLink(
    this.#parent.loop,
    PASSWORD_CALLS,
    () => this.#monitor.ask("gate", undefined),
  );
  /** Volumes that were opened before the process took its user's identity, by path. */
  readonly #openedAhead = new Map<string, Folder | undefined>();
  #setup!: SessionStart;
  #confinement!: Confinement;
  #services!: SessionServices;
  #client!: ClientSession;
  /** Null while nobody is told of changes. */
  #events: ChangeEvent[] | null = null;
  #reported = 0;

  constructor() {
    prepareSandbox("session");
    // The runtime loads its timers at their first use, which a login should not wait for.
    setInterval(() => this.#tick(), 1000);
    this.#monitor.tell("ready", undefined);
  }

  presence(presence: Presence): void {
    this.#monitor.tell("presence", presence);
  }

  issueToken(client: ClientIdentity | null): Promise<IssuedToken> {
    return this.#monitor.ask("token", client);
  }

  async handOver(token: string, link: Link, requestId: number): Promise<boolean> {
    const { socket, unread } = link as SocketLink;
    const offer = { token, requestId, unread: unread.toHex() };
    const taken = await this.#monitor.ask("handOver", offer, duplicate(socket));
    if (taken) link.close();
    return taken;
  }

  async changePassword(request: Uint8Array): Promise<KeptReply> {
    if (request.length > 4096) return { code: Result.ParamErr, data: new Uint8Array() };
    const { code, data } = await this.#gate.use((gate) => gate.ask("change", request.toHex()));
    return { code, data: Uint8Array.fromHex(data) };
  }

  rested(): void {
    this.#memory.shrink();
  }

  ended(why: string): void {
    this.#report();
    this.#sendEvents();
    this.#monitor.tell("ended", why.slice(0, 256));
    this.#parent.exit();
  }

  #start(setup: SessionStart, socket: number): void {
    const { account, greeting, overLimit, volumes } = this.#setup = setup;
    for (const { path } of setup.openAhead ? volumes : []) {
      this.#openedAhead.set(path, attempt(() => this.#host.openRoot(path)));
    }
    const identity = setup.switchUser ? account : null;
    this.#confinement = confine("session", { identity, needs: volumeNeeds(volumes) });

    const services = this.#services = new SessionServices({
      host: this.#host,
      directory: forwardingDirectory((method, args) =>
        this.#directory.use((peer) => peer.ask("call", { method, args: args as string[] }))
      ),
      log: this.#parent.logs.of("afpdaemon", setup.fields),
      openRoot: (volume) => this.#openRoot(volume),
      mount: (volume) => this.#mount(volume),
      publish: (event) => this.#publish(event),
    }, this.#settings(setup));
    this.#client = new ClientSession({ account, greeting, overLimit, services, overseer: this });
    this.#parent.lastWork = () => this.#client.end("the server stopped");
    const reply = Uint8Array.fromHex(greeting.reply);
    this.#client.attach(this.#link(socket), greeting.requestId, reply);
  }

  #link(socket: number, unread?: Uint8Array): SocketLink {
    return new SocketLink(this.#context, socket, frameLimit(this.#setup.greeting.quantum), unread);
  }

  #resume(socket: number, requestId: number, unread: string): boolean {
    const { resumable } = this.#client;
    if (resumable) this.#client.attach(this.#link(socket, Uint8Array.fromHex(unread)), requestId);
    else closeDescriptor(socket);
    return resumable;
  }

  /** A reload cannot widen the sandbox, so a volume that is new waits for the next login. */
  #settings({ global, extensions, volumes, events }: SessionConfig): SessionSettings {
    this.#events = events ? this.#events ?? [] : null;
    this.#context.useSendfile = global["use sendfile"];
    return {
      global,
      extensionMap: new Map(extensions.map(([name, bytes]) => [name, Uint8Array.from(bytes)])),
      volumes: this.#confinement.fit(volumes),
    };
  }

  #openRoot({ path }: ServedVolume): Folder {
    const ahead = this.#openedAhead.get(path);
    const root = ahead ? ahead.openFolder(SELF) : this.#host.openRoot(path);
    if (!root) throw new HostError("ENOENT", "open");
    return this.#setup.account.guest && !this.#setup.switchUser ? worldOnly(root) : root;
  }

  async #mount({ name }: ServedVolume): Promise<Omit<Storage, "root">> {
    const { value: { id, readOnlyBecause }, descriptor } = await this.#monitor.ask("mount", name);
    const { catalog } = new CatalogSocket(this.#context, descriptor, {
      reconnect: () => this.#monitor.askNow("catalog", id, RESTART_MS).descriptor,
      waiting: () => this.#client.keepAlive(),
    });
    const close = (): void => {
      catalog.close();
      this.#monitor.tell("unmount", id);
    };
    return { catalog, readOnlyBecause, close };
  }

  #publish(event: ChangeEvent): void {
    if (!this.#events || !isChangeEvent(event)) return;
    const count = this.#events.push(event);
    if (count >= MAX_EVENTS) this.#sendEvents();
    else if (count === 1) queueMicrotask(() => this.#sendEvents());
  }

  #sendEvents(): void {
    if (this.#events?.length) this.#monitor.tell("events", this.#events.splice(0));
  }

  #tick(): void {
    if (!this.#client) return;
    this.#client.tick();
    if (this.#client.traffic.requests !== this.#reported) this.#memory.worked();
    this.#report();
  }

  #report(): void {
    const { traffic } = this.#client;
    if (traffic.requests !== this.#reported) this.#monitor.tell("traffic", traffic);
    this.#reported = traffic.requests;
  }
}

export function run(): void {
  new Session();
}
