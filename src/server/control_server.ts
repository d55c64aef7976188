import { dirname } from "node:path";
import type { ServedVolume } from "../config/mod.ts";
import { causeOf } from "./cause.ts";
import { ControlClient } from "./control_client.ts";
import {
  type ControlCommand,
  type ControlCommands,
  readLines,
  writeLine,
} from "./control_protocol.ts";
import { controlSocketPath } from "./state_folder.ts";

/** A connection to one volume's catalog, with an administrator's rights. */
export interface AdminCatalog {
  call(request: Uint8Array): Promise<Uint8Array>;
  close(): void;
}

/** What the control socket acts on. */
export type Controlled =
  & {
    [C in Exclude<ControlCommand, "catalog">]: (
      request: ControlCommands[C][0],
    ) => ControlCommands[C][1] | Promise<ControlCommands[C][1]>;
  }
  & { catalog(volume: ServedVolume): Promise<AdminCatalog> };

type Request = { command: ControlCommand } & ControlCommands["catalog"][0];

/** The administrator's way into a running server. */
export class ControlServer {
  readonly path: string;
  readonly #listener: Deno.UnixListener;
  readonly #server: Controlled;
  readonly #connections = new Set<Deno.UnixConn>();

  private constructor(path: string, server: Controlled) {
    this.path = path;
    this.#server = server;
    this.#listener = Deno.listen({ transport: "unix", path });
    void this.#accept();
  }

  /** It throws when the socket cannot be made, or when another server has it. */
  static async open(stateFolder: string, server: Controlled): Promise<ControlServer> {
    const path = controlSocketPath(stateFolder);
    const other = await ControlClient.connect(stateFolder);
    other?.close();
    if (other) throw new Error("another server uses this state folder");
    Deno.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    Deno.chmodSync(dirname(path), 0o700);
    removeSocket(path);
    const control = new ControlServer(path, server);
    Deno.chmodSync(path, 0o600);
    return control;
  }

  close(): void {
    this.#listener.close();
    removeSocket(this.path);
    for (const conn of this.#connections) this.#drop(conn);
  }

  async #accept(): Promise<void> {
    try {
      for await (const conn of this.#listener) void this.#serve(conn);
    } catch { /* The listener was closed. */ }
  }

  #drop(conn: Deno.UnixConn): void {
    if (this.#connections.delete(conn)) conn.close();
  }

  async #serve(conn: Deno.UnixConn): Promise<void> {
    this.#connections.add(conn);
    const catalogs = new Map<string, AdminCatalog>();
    try {
      for await (const request of readLines(conn)) {
        const reply = await this.#carryOut(request as Request, catalogs)
          .catch((error) => ({ error: causeOf(error) }));
        await writeLine(conn, reply);
      }
    } catch { /* The client went away, or does not speak this protocol. */ }
    for (const catalog of catalogs.values()) catalog.close();
    this.#drop(conn);
  }

  async #carryOut(request: Request, catalogs: Map<string, AdminCatalog>): Promise<unknown> {
    const { command } = request;
    if (!Object.hasOwn(this.#server, command)) throw new Error(`unknown command: ${command}`);
    if (command !== "catalog") return await this.#server[command](request as never);
    const { volume } = request;
    if (!catalogs.has(volume.path)) catalogs.set(volume.path, await this.#server.catalog(volume));
    const reply = await catalogs.get(volume.path)!.call(Uint8Array.fromBase64(request.request));
    return { reply: reply.toBase64() };
  }
}

function removeSocket(path: string): void {
  try {
    Deno.removeSync(path);
  } catch { /* If it is still there, binding says so. */ }
}
