import {
  DSI_HEADER_SIZE,
  DsiCommand,
  MalformedError,
  readDsiHeader,
  Reader,
  writeDsiHeader,
  Writer,
} from "../wire/mod.ts";

/** Where a server listens, and how patient to be with it. */
export interface ConnectOptions {
  hostname: string;
  /** 548 unless given. */
  port?: number;
  /** Seconds between the client's tickles: 30 unless given, 0 for none. */
  tickleSeconds?: number;
  /** Seconds of silence, with a request unanswered, that break the connection: 60 unless given. */
  timeoutSeconds?: number;
}

/** The result code and the data of one reply. */
export interface Answer {
  code: number;
  data: Uint8Array;
}

/** A request that waits for its reply. */
export interface Exchange {
  /** Given when it is first sent, and kept when it is sent again after a reconnect. */
  id: number | undefined;
  command: number;
  body: Uint8Array;
  /** What follows the parameters of a DSIWrite. */
  data: Uint8Array | undefined;
  /** Where the reply's data goes, if it fits. */
  into: Uint8Array | undefined;
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** The connection ended, or fell silent, before the reply came. */
export class ConnectionError extends Error {
  override name = "ConnectionError";
}

const READ_BUFFER_SIZE = 64 * 1024;
const MAX_REPLY_SIZE = 256 * 1024 * 1024;
/** Write data up to this size is copied behind its header, to leave in one system call. */
const COPY_LIMIT = 16 * 1024;
const ATTENTION_QUANTUM = 1024;
const Option = { ServerQuantum: 0, AttentionQuantum: 1, ReplayCacheSize: 2 } as const;

/** One TCP connection that speaks DSI, with any number of requests under way at once. */
export class DsiConnection {
  /** The most data that the server takes in one write. */
  quantum = 32000;
  /** How many replies the server keeps for a reconnect, or 0. */
  replayCacheSize = 0;
  /** How many tickles the server has sent. */
  tickles = 0;
  nextId = 0;
  onAttention: (code: number) => void = () => {};
  /** May take over the unanswered requests of a broken connection, and says whether it did. */
  onBreak: (unanswered: Exchange[]) => boolean = () => false;
  /** Resolves, with the cause, when the connection has ended for any reason. */
  readonly ended: Promise<Error>;

  #socket: Deno.TcpConn;
  #pending = new Map<number, Exchange>();
  #outgoing: Uint8Array[] = [];
  #writing = false;
  #error: Error | undefined;
  #end: (cause: Error) => void;
  #timer: ReturnType<typeof setInterval>;
  #silentSeconds = 0;

  private constructor(socket: Deno.TcpConn, options: ConnectOptions) {
    const { promise, resolve } = Promise.withResolvers<Error>();
    this.ended = promise;
    this.#end = resolve;
    this.#socket = socket;
    const { tickleSeconds = 30, timeoutSeconds = 60 } = options;
    let age = 0;
    this.#timer = setInterval(() => {
      if (tickleSeconds > 0 && ++age % Math.ceil(tickleSeconds) === 0) this.tickle();
      if (this.#pending.size === 0) this.#silentSeconds = 0;
      else if (++this.#silentSeconds > timeoutSeconds) {
        this.#break(`the server was silent for ${timeoutSeconds} s`);
      }
    }, 1000);
    Deno.unrefTimer(this.#timer);
    this.#receive().catch((error: Error) => this.#break(error.message));
  }

  /** Connects without opening a session, which is all that a status request needs. */
  static async connect(options: ConnectOptions): Promise<DsiConnection> {
    const socket = await Deno.connect({ hostname: options.hostname, port: options.port ?? 548 });
    socket.setNoDelay(true);
    return new DsiConnection(socket, options);
  }

  get isOpen(): boolean {
    return this.#error === undefined;
  }

  /** DSIOpenSession. Returns its result code. */
  async openSession(): Promise<number> {
    const request = new Writer().u8(Option.AttentionQuantum).u8(4).u32(ATTENTION_QUANTUM);
    const { code, data } = await this.call(DsiCommand.OpenSession, request.view());
    for (const reader = new Reader(data); reader.remaining > 0;) {
      const type = reader.u8();
      const value = new Reader(reader.pstr());
      if (type === Option.ServerQuantum) this.quantum = value.u32();
      if (type === Option.ReplayCacheSize) this.replayCacheSize = value.u32();
    }
    return code;
  }

  call(command: number, body: Uint8Array): Promise<Answer> {
    return new Promise((resolve, reject) =>
      this.send({ id: undefined, command, body, data: undefined, into: undefined, resolve, reject })
    );
  }

  send(exchange: Exchange): void {
    if (this.#error) return exchange.reject(this.#error);
    const id = exchange.id ??= this.#takeId();
    if (this.#pending.has(id)) return exchange.reject(new RangeError(`request ${id} is under way`));
    this.#pending.set(id, exchange);
    this.#post(0, exchange.command, id, exchange.body, exchange.data);
  }

  tickle(): void {
    this.#post(0, DsiCommand.Tickle, this.#takeId());
  }

  /** DSICloseSession, then waits a moment for the server to hang up. */
  async close(): Promise<void> {
    if (this.#error) return;
    this.onBreak = () => false;
    const timer = setTimeout(() => this.drop(), 2000);
    await this.call(DsiCommand.CloseSession, new Uint8Array()).catch(() => {});
    clearTimeout(timer);
    this.drop();
  }

  /** Closes the socket without a word, as a crashed client does. */
  drop(): void {
    this.#break("closed by the client");
  }

  /** Takes the unanswered requests away, for another connection to send. */
  takeUnanswered(): Exchange[] {
    const unanswered = [...this.#pending.values()];
    this.#pending.clear();
    return unanswered;
  }

  #takeId(): number {
    const id = this.nextId;
    this.nextId = id + 1 & 0xffff;
    return id;
  }

  #post(flags: number, command: number, id: number, body?: Uint8Array, data?: Uint8Array): void {
    if (this.#error) return;
    const bodySize = body?.length ?? 0;
    const length = bodySize + (data?.length ?? 0);
    const apart = data !== undefined && data.length > COPY_LIMIT;
    const frame = new Writer(DSI_HEADER_SIZE + (apart ? bodySize : length));
    writeDsiHeader(frame, { flags, command, id, code: data ? bodySize : 0, length });
    if (body) frame.bytes(body);
    if (data && !apart) frame.bytes(data);
    this.#outgoing.push(frame.buffer);
    if (apart) this.#outgoing.push(data);
    if (!this.#writing) this.#transmit();
  }

  async #transmit(): Promise<void> {
    this.#writing = true;
    try {
      while (this.#outgoing.length > 0) {
        let bytes = this.#outgoing.shift()!;
        for (let sent; (sent = await this.#socket.write(bytes)) < bytes.length;) {
          bytes = bytes.subarray(sent);
        }
      }
    } catch (error) {
      this.#break((error as Error).message);
    }
    this.#writing = false;
  }

  async #receive(): Promise<void> {
    const buffer = new Uint8Array(READ_BUFFER_SIZE);
    let start = 0;
    let end = 0;
    while (true) {
      while (end - start < DSI_HEADER_SIZE) {
        buffer.copyWithin(0, start, end);
        end -= start;
        start = 0;
        end += this.#received(await this.#socket.read(end === 0 ? buffer : buffer.subarray(end)));
      }
      const header = readDsiHeader(buffer.subarray(start, start += DSI_HEADER_SIZE));
      if (header.flags > 1 || header.length > MAX_REPLY_SIZE) {
        throw new MalformedError("the server does not speak DSI");
      }
      const exchange = header.flags === 1 ? this.#pending.get(header.id) : undefined;
      const data = exchange?.into && exchange.into.length >= header.length
        ? exchange.into.subarray(0, header.length)
        : new Uint8Array(header.length);
      let filled = Math.min(header.length, end - start);
      if (filled > 0) data.set(buffer.subarray(start, start += filled));
      while (filled < data.length) {
        filled += this.#received(await this.#socket.read(data.subarray(filled)));
      }
      if (exchange) {
        this.#pending.delete(header.id);
        exchange.resolve({ code: header.code, data });
      } else if (header.flags === 0) this.#serve(header.command, header.id, data);
    }
  }

  #received(count: number | null): number {
    if (count === null) throw new ConnectionError("closed by the server");
    this.#silentSeconds = 0;
    return count;
  }

  /** Handles a request from the server. */
  #serve(command: number, id: number, data: Uint8Array): void {
    if (command === DsiCommand.Tickle) this.tickles++;
    else if (command === DsiCommand.Attention) {
      this.#post(1, command, id);
      this.onAttention(new Reader(data).u16());
    } else if (command === DsiCommand.CloseSession) {
      this.onBreak = () => false;
      throw new ConnectionError("the server ended the session");
    }
  }

  #break(reason: string): void {
    if (this.#error) return;
    const error = this.#error = new ConnectionError(`AFP connection lost: ${reason}`);
    clearInterval(this.#timer);
    this.#outgoing.length = 0;
    this.#socket.close();
    const unanswered = this.takeUnanswered();
    if (!this.onBreak(unanswered)) { for (const exchange of unanswered) exchange.reject(error); }
    this.#end(error);
  }
}
