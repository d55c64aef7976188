import { AFP_VERSIONS, AfpError, type AfpVersion, CommandCode, DsiCommand } from "../wire/mod.ts";
import {
  type Answer,
  type ConnectOptions,
  DsiConnection,
  type Exchange,
} from "./dsi_connection.ts";
import { begin, call, checked, type Link, perform } from "./link.ts";
import { logIn, type LoginOptions } from "./login/mod.ts";

export interface SessionOptions extends ConnectOptions {
  /** The code page of long names, comments and AFP 2 volume names. */
  macCharset?: string;
}

/** Who logs in, and how. Without a user it is a guest; the defaults are DHX2 and AFP 3.4. */
export type Credentials = Partial<Omit<LoginOptions, "version">> & { version?: AfpVersion };

/** How a client identifies itself to FPGetSessionToken. */
export interface ClientIdentity {
  id: Uint8Array;
  bootTime: number;
}

/** The types of FPGetSessionToken. */
export const TokenType = {
  LoginWithoutId: 0,
  LoginWithId: 1,
  ReconnectWithId: 2,
  LoginWithTimeAndId: 3,
  ReconnectWithTimeAndId: 4,
  KerberosSessionKey: 8,
} as const;

const KEPT_ATTENTIONS = 100;
const RETRY_PAUSE_MS = 50;

async function openConnection(options: ConnectOptions, firstId: number): Promise<DsiConnection> {
  const connection = await DsiConnection.connect(options);
  connection.nextId = firstId;
  try {
    const code = await connection.openSession();
    if (code !== 0) throw new AfpError(code);
  } catch (error) {
    connection.drop();
    throw error;
  }
  return connection;
}

function versionName(version: AfpVersion): string {
  const found = [...AFP_VERSIONS].find(([, number]) => number === version);
  if (!found) throw new RangeError(`no AFP version ${version}: give one such as 22 or 34`);
  return found[0];
}

/** A login that can outlive its connection. It moves requests; `AfpClient` adds the commands. */
export class Session implements Link, AsyncDisposable {
  /** The version of the login. It picks the form of paths, offsets and names. */
  version: AfpVersion = 34;
  macCharset: string;
  /** The latest attention codes, oldest first. */
  readonly attentions: number[] = [];
  onAttention: (code: number) => void = () => {};
  /** How often the session has moved to a new connection. */
  reconnects = 0;

  #options: ConnectOptions;
  #connection!: DsiConnection;
  #credentials: Credentials = {};
  #resume: { identity: ClientIdentity; token: Uint8Array; attempts: number } | undefined;
  /** Requests held back while a reconnect is under way. */
  #held: Exchange[] | undefined;

  protected constructor(options: SessionOptions, connection: DsiConnection) {
    this.#options = options;
    this.macCharset = options.macCharset ?? "MAC_ROMAN";
    this.#adopt(connection);
  }

  protected static open(options: ConnectOptions): Promise<DsiConnection> {
    return openConnection(options, 0);
  }

  get connection(): DsiConnection {
    return this.#connection;
  }

  get quantum(): number {
    return this.#connection.quantum;
  }

  /**
   * Sends one AFP request and gives its reply, whatever the result code. Calls may overlap, and then
   * share the wire. With `data` it goes as a DSIWrite. `into` takes the reply's data if that fits.
   * None of the buffers may change until the reply is in.
   */
  request(body: Uint8Array, data?: Uint8Array, into?: Uint8Array): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const command = data ? DsiCommand.Write : DsiCommand.Command;
      const exchange = { id: undefined, command, body, data, into, resolve, reject };
      if (this.#held) this.#held.push(exchange);
      else this.#connection.send(exchange);
    });
  }

  /** FPLogin or FPLoginExt, and FPLoginCont as often as the method needs. */
  async login(credentials: Credentials = {}): ReturnType<typeof logIn> {
    const outcome = await this.#logIn(this.#connection, credentials);
    this.#credentials = credentials;
    this.version = credentials.version ?? 34;
    return outcome;
  }

  /** FPLogout. */
  logout(): Promise<void> {
    this.#resume = undefined;
    return perform(this, begin(CommandCode.FPLogout));
  }

  /** FPGetSessionToken. */
  async getSessionToken(type: number, identity?: Partial<ClientIdentity>): Promise<Uint8Array> {
    const id = identity?.id ?? new Uint8Array();
    const request = begin(CommandCode.FPGetSessionToken).u16(type).u32(id.length);
    if (type === TokenType.LoginWithTimeAndId || type === TokenType.ReconnectWithTimeAndId) {
      request.u32(identity?.bootTime ?? 0);
    }
    const reply = await call(this, request.bytes(id));
    return reply.bytes(reply.u32());
  }

  /** FPDisconnectOldSession. */
  disconnectOldSession(token: Uint8Array, type = 0): Promise<void> {
    const request = begin(CommandCode.FPDisconnectOldSession).u16(type).u32(token.length);
    return perform(this, request.bytes(token));
  }

  /**
   * Fetches the token that `reconnect` needs, and returns it. With `attempts` above 0, a broken
   * connection is replaced unasked, in at most that many tries, and no request notices.
   */
  async allowReconnect(
    options: Partial<ClientIdentity> & { attempts?: number } = {},
  ): Promise<Uint8Array> {
    const { id = crypto.getRandomValues(new Uint8Array(16)), bootTime = 1, attempts = 0 } = options;
    const identity = { id, bootTime };
    const token = await this.getSessionToken(TokenType.LoginWithTimeAndId, identity);
    this.#resume = { identity, token, attempts };
    return token;
  }

  /**
   * Moves the session to a new connection as a Mac does: logs in again, presents the token, and
   * repeats each unanswered request under its old ID. The old socket stays open until then.
   */
  async reconnect(to: Partial<ConnectOptions> = {}): Promise<void> {
    if (!this.#resume) throw new Error("reconnect() needs allowReconnect() first");
    if (this.#held) throw new Error("a reconnect is under way");
    this.#options = { ...this.#options, ...to };
    await this.#replaceConnection(this.#connection.takeUnanswered(), 1);
  }

  /** Ends the session and its connection. It does no harm on one that has ended. */
  async close(): Promise<void> {
    this.#resume = undefined;
    await this.#connection.close();
  }

  /** Closes the socket without a word, as a crashed client does. `reconnect` still works. */
  drop(): void {
    this.#connection.onBreak = () => false;
    this.#connection.drop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #logIn(connection: DsiConnection, credentials: Credentials): ReturnType<typeof logIn> {
    const { user = "", password = "", uam = user ? "DHX2" : "No User Authent" } = credentials;
    const version = versionName(credentials.version ?? 34);
    const request = (bytes: Uint8Array) => connection.call(DsiCommand.Command, bytes);
    return logIn(request, { ...credentials, user, password, uam, version });
  }

  #adopt(connection: DsiConnection): void {
    this.#connection = connection;
    connection.onAttention = (code) => {
      if (this.attentions.push(code) > KEPT_ATTENTIONS) this.attentions.shift();
      this.onAttention(code);
    };
    connection.onBreak = (unanswered) => {
      if (!this.#resume?.attempts || this.#held || connection !== this.#connection) return false;
      // A failure reaches the callers through their own requests.
      this.#replaceConnection(unanswered, this.#resume.attempts).catch(() => {});
      return true;
    };
  }

  async #takeOver(token: Uint8Array): Promise<DsiConnection> {
    const connection = await openConnection(this.#options, this.#connection.nextId);
    try {
      await this.#logIn(connection, this.#credentials);
      const request = begin(CommandCode.FPDisconnectOldSession).u16(0).u32(token.length);
      checked(await connection.call(DsiCommand.Command, request.bytes(token).view()));
      return connection;
    } catch (error) {
      this.#connection.nextId = connection.nextId;
      connection.drop();
      throw error;
    }
  }

  async #replaceConnection(held: Exchange[], attempts: number): Promise<void> {
    const resume = this.#resume!;
    const old = this.#connection;
    this.#held = held;
    for (let attempt = 1; this.#connection === old; attempt++) {
      try {
        const connection = await this.#takeOver(resume.token);
        if (!connection.isOpen) throw await connection.ended;
        this.#adopt(connection);
      } catch (error) {
        if (error instanceof AfpError || attempt >= attempts || !this.#resume) {
          this.#held = undefined;
          for (const exchange of held) exchange.reject(error as Error);
          throw error;
        }
        await new Promise((done) => setTimeout(done, RETRY_PAUSE_MS * (attempt - 1)));
      }
    }
    old.drop();
    this.reconnects++;
    this.#held = undefined;
    for (const exchange of held) this.#connection.send(exchange);
    resume.token = await this.getSessionToken(TokenType.ReconnectWithTimeAndId, resume.identity);
  }
}
