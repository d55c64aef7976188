import type { GlobalOptions } from "../../config/mod.ts";
import type { Log } from "../../log/log.ts";
import type { Dialogue, Grant, Logins } from "../../login/mod.ts";
import { CommandCode, DSI_HEADER_SIZE, DsiCommand, Result, Writer } from "../../wire/mod.ts";
import type { DsiHeader } from "../../wire/mod.ts";
import { causeOf } from "../cause.ts";
import { type Connection, readAll, writeAll } from "../connection.ts";
import { MAX_LOGIN_FRAME, MAX_LOGIN_REQUESTS, MAX_QUANTUM } from "../limits.ts";
import type { GateCounts } from "../metrics.ts";
import { needsFence } from "./fence.ts";
import { encodeDsiFrame, NO_BYTES, readFrameHeader, REPLY } from "./frame.ts";
import { replyHeader, writeAuthMethods } from "./frame.ts";
import type { Greeting } from "./overseer.ts";
import { REPLAY_CACHE_SIZE } from "./replay_cache.ts";
import { statusReply } from "./status_reply.ts";
import { type Place, WaitingRoom } from "./waiting_room.ts";

const OpenOption = { Quantum: 0, ReplayCacheSize: 2 } as const;

const LOGIN_COMMANDS: readonly number[] = [
  CommandCode.FPLogin,
  CommandCode.FPLoginExt,
  CommandCode.FPLoginCont,
  CommandCode.FPChangePassword,
];

/** What stands behind the reception. */
export interface House<C extends Connection> {
  readonly global: GlobalOptions;
  /** 16 bytes. */
  readonly signature: Uint8Array;
  readonly logins: Logins;
  /** Hands a proved login to a session, which answers it. Any other result than 0 refuses it. */
  admit(connection: C, voucher: string, greeting: Greeting): Promise<number>;
}

/** One connection, from its first byte until a session has it. */
class Visit<C extends Connection> {
  readonly #house: House<C>;
  readonly #connection: C;
  readonly #place: Place;
  #dialogue: Dialogue | null = null;
  /** 0 until the DSI session is open. */
  #quantum = 0;
  #openOptions = NO_BYTES;
  #admitted = false;

  constructor(house: House<C>, connection: C, place: Place) {
    this.#house = house;
    this.#connection = connection;
    this.#place = place;
  }

  async run(): Promise<void> {
    const connection = this.#connection;
    const head = new Uint8Array(DSI_HEADER_SIZE);
    try {
      for (let count = 0; await readAll(connection, head); count++) {
        if (count === MAX_LOGIN_REQUESTS) throw new Error("too many requests before login");
        const header = readFrameHeader(head, MAX_LOGIN_FRAME);
        const payload = new Uint8Array(header.length);
        if (!await readAll(connection, payload) || !await this.#serve(header, payload)) return;
      }
    } finally {
      this.#dialogue?.close();
      this.#place.leave();
      if (!this.#admitted) connection.close();
    }
  }

  /** False when the visit is over. */
  async #serve(header: DsiHeader, payload: Uint8Array): Promise<boolean> {
    if (header.flags === REPLY || header.command === DsiCommand.Tickle) return true;
    const open = this.#quantum > 0;
    switch (header.command) {
      case DsiCommand.GetStatus:
        return await this.#answer(header, Result.NoErr, (await this.#offer()).status) && open;
      case DsiCommand.OpenSession:
        this.#openOptions = payload;
        return await this.#open(header);
      case DsiCommand.CloseSession:
        await this.#answer(header, Result.NoErr);
        return false;
      default:
        if (open && header.command !== DsiCommand.Attention) return this.#command(header, payload);
        throw new Error(`DSI command ${header.command} out of turn`);
    }
  }

  #open(header: DsiHeader): Promise<boolean> {
    this.#quantum = Math.min(this.#house.global["server quantum"], MAX_QUANTUM);
    this.#place.progress ||= 1;
    const options = new Writer().u8(OpenOption.Quantum).u8(4).u32(this.#quantum)
      .u8(OpenOption.ReplayCacheSize).u8(4).u32(REPLAY_CACHE_SIZE);
    return this.#answer(header, Result.NoErr, options.view());
  }

  async #command(header: DsiHeader, request: Uint8Array): Promise<boolean> {
    if (request[0] === CommandCode.FPGetSrvrInfo) {
      return this.#answer(header, Result.NoErr, (await this.#offer()).status);
    }
    if (request[0] === CommandCode.FPGetAuthMethods) {
      const methods = writeAuthMethods(new Writer(), (await this.#offer()).uams);
      return this.#answer(header, Result.NoErr, methods.view());
    }
    if (!LOGIN_COMMANDS.includes(request[0])) return this.#answer(header, Result.UserNotAuth);
    this.#place.progress = 2;
    this.#dialogue ??= this.#house.logins.dialogue(this.#connection.remote);
    const { code, data, hangUp, grant } = await this.#dialogue.handle(request);
    if (!grant) return await this.#answer(header, code, data) && !hangUp;
    const refusal = await this.#admit(header.id, data, grant);
    if (refusal !== Result.NoErr) await this.#answer(header, refusal);
    return false;
  }

  async #admit(requestId: number, reply: Uint8Array, grant: Grant): Promise<number> {
    const { status, uams } = await this.#offer();
    const { voucher, version, sealedKey } = grant;
    this.#place.leave();
    const code = await this.#house.admit(this.#connection, voucher, {
      version,
      quantum: this.#quantum,
      requestId,
      reply: reply.toHex(),
      status: status.toHex(),
      uams,
      sealedKey,
      fenced: needsFence(this.#openOptions, version),
    });
    this.#admitted = code === Result.NoErr;
    return code;
  }

  async #offer(): Promise<{ status: Uint8Array; uams: string[] }> {
    const { local, remote } = this.#connection;
    const { uams, principal } = await this.#house.logins.offered(remote.address);
    const { global, signature } = this.#house;
    return { status: statusReply({ global, signature, uams, principal, local }), uams };
  }

  #answer(request: DsiHeader, code: number, data = NO_BYTES): Promise<boolean> {
    const frame = encodeDsiFrame(replyHeader(request, code, data.length), data);
    return writeAll(this.#connection, frame);
  }
}

/** DSI before login, in both modes. */
export class Reception<C extends Connection> {
  readonly room: WaitingRoom = new WaitingRoom();
  readonly #house: House<C>;
  readonly #log: Log;

  constructor(house: House<C>, log: Log) {
    this.#house = house;
    this.#log = log;
  }

  get counts(): GateCounts {
    const { accepted, evicted, size: waiting } = this.room;
    return { accepted, evicted, waiting, failedLogins: this.#house.logins.counts.failed };
  }

  /** Serves a new connection until it has logged in or is closed. */
  welcome(connection: C): void {
    new Visit(this.#house, connection, this.room.enter(connection)).run().catch((error) => {
      const fields = { address: connection.remote.address, cause: causeOf(error) };
      this.#log.write("info", "connection closed before login", fields);
    });
  }
}
