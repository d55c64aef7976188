import {
  type ControlCommand,
  type ControlCommands,
  readLines,
  writeLine,
} from "./control_protocol.ts";
import { controlSocketPath } from "./state_folder.ts";

/** A connection to the control socket of a running server. It takes one request at a time. */
export class ControlClient {
  readonly #conn: Deno.UnixConn;
  readonly #replies: AsyncGenerator<unknown>;

  private constructor(conn: Deno.UnixConn) {
    this.#conn = conn;
    this.#replies = readLines(conn);
  }

  /** Null when no server runs with this state folder. */
  static async connect(stateFolder: string): Promise<ControlClient | null> {
    const path = controlSocketPath(stateFolder);
    try {
      return new ControlClient(await Deno.connect({ transport: "unix", path }));
    } catch (error) {
      const { NotFound, ConnectionRefused, PermissionDenied } = Deno.errors;
      if (error instanceof NotFound || error instanceof ConnectionRefused) return null;
      if (error instanceof PermissionDenied) {
        throw new Error(`only the user who runs the server may open ${path}`);
      }
      throw new Error(`cannot open ${path}: ${(error as Error).message}`);
    }
  }

  /** It throws the server's own error. */
  async request<C extends ControlCommand>(
    request: { command: C } & ControlCommands[C][0],
  ): Promise<ControlCommands[C][1]> {
    await writeLine(this.#conn, request);
    const { done, value } = await this.#replies.next();
    if (done) throw new Error("the server closed the control connection");
    const { error } = value as { error?: unknown };
    if (typeof error === "string") throw new Error(error);
    return value as ControlCommands[C][1];
  }

  close(): void {
    this.#conn.close();
  }
}
