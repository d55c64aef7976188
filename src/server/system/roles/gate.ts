/** The gate: it holds every connection until its login is proved, and no file. */
import type { GlobalOptions } from "../../../config/mod.ts";
import { duplicate, READABLE } from "../../../ipc/mod.ts";
import { Logins } from "../../../login/mod.ts";
import { confine } from "../../../sandbox/mod.ts";
import { Result } from "../../../wire/mod.ts";
import { causeOf } from "../../cause.ts";
import type { Greeting } from "../../dsi/overseer.ts";
import { type House, Reception } from "../../dsi/reception.ts";
import type { Endpoint } from "../../endpoint.ts";
import { serveMetrics } from "../../metrics.ts";
import { type GateSettings, PASSWORD_CALLS, VERIFIER_CALLS } from "../messages.ts";
import { RawConnection } from "../raw_connection.ts";
import { Answerer, SideLink } from "../side_link.ts";
import { accept, endpointOf, loadSocketCalls } from "../sockets.ts";
import { Parent } from "./parent.ts";

/** How many connections are accepted before those that wait get their turn. */
const ACCEPT_BATCH = 32;
const RETRY_MS = 100;

class Gate implements House<RawConnection> {
  global!: GlobalOptions;
  signature!: Uint8Array;
  logins!: Logins;

  readonly #parent: Parent<"gate"> = new Parent("gate", {
    start: async (setup) => {
      const { global, offer } = setup;
      this.logins = await Logins.start({
        global,
        offer,
        log: this.#parent.logs.of("uams"),
        ask: (question) => this.#verifier.use((peer) => peer.ask("ask", question)),
      });
      this.#configure(setup);
      confine("gate", setup);
    },
    configure: (settings) => this.#configure(settings),
    listener: (kind, socket) => this.#listen(socket, kind),
    connect: ({ holder, user, client }, socket) => this.#changesFor(holder, user, client, socket),
  });

  readonly #log = this.#parent.logs.of("dsi");
  readonly #reception = new Reception(this, this.#log);
  readonly #sessions = new Answerer(this.#parent.loop, PASSWORD_CALLS, this.#log);
  readonly #verifier = new SideLink(
    this.#parent.loop,
    VERIFIER_CALLS,
    () => this.#parent.peer.ask("verifier", undefined),
  );

  async admit(connection: RawConnection, voucher: string, greeting: Greeting): Promise<number> {
    const code = await this.#parent.peer.ask(
      "login",
      { voucher, greeting },
      duplicate(connection.socket),
    ).catch(() => Result.MiscErr);
    if (code === Result.NoErr) connection.close();
    return code;
  }

  #configure({ global, offer, signature }: GateSettings): void {
    this.global = global;
    this.signature = Uint8Array.fromHex(signature);
    this.logins.reconfigure(global, offer);
  }

  #listen(listener: number, kind: "afp" | "metrics"): void {
    const { loop, peer } = this.#parent;
    const watch = loop.watch(listener, () => {
      try {
        for (let count = 0, next; count < ACCEPT_BATCH && (next = accept(listener)); count++) {
          const { socket, remote } = next;
          const connection = new RawConnection(loop, socket, endpointOf(socket, "local"), remote);
          if (kind === "afp") this.#reception.welcome(connection);
          else serveMetrics(connection, () => peer.ask("metrics", this.#reception.counts));
        }
      } catch (error) {
        this.#log.write("warn", "cannot accept a connection", { cause: causeOf(error) });
        this.#reception.room.evict();
        watch.want(0);
        setTimeout(() => watch.want(READABLE), RETRY_MS);
      }
    });
    watch.want(READABLE);
  }

  #changesFor(holder: string, user: string, client: Endpoint, socket: number): void {
    const dialogue = this.logins.dialogue(client, { user });
    this.#sessions.serve(holder, socket, {
      change: async (request) => {
        const { code, data } = await dialogue.handle(Uint8Array.fromHex(request));
        return { code, data: data.toHex() };
      },
    }, () => dialogue.close());
  }
}

export function run(): void {
  loadSocketCalls();
  new Gate();
}
