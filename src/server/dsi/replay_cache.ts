import { CommandCode, type CommandName, smallBytes } from "../../wire/mod.ts";

/** How many replies a client may ask for again. It is announced in the DSIOpenSession reply. */
export const REPLAY_CACHE_SIZE = 128;

/** Of a longer request, only this much and its length are kept. */
const KEPT_BYTES = 1024;

/** Commands whose replies are not kept, since carrying one out again changes nothing. */
const REPEATABLE: readonly CommandName[] = [
  "FPAccess",
  "FPCatSearch",
  "FPCatSearchExt",
  "FPDisconnectOldSession",
  "FPEnumerate",
  "FPEnumerateExt",
  "FPEnumerateExt2",
  "FPGetACL",
  "FPGetAPPL",
  "FPGetAuthMethods",
  "FPGetComment",
  "FPGetExtAttr",
  "FPGetFileDirParms",
  "FPGetForkParms",
  "FPGetIcon",
  "FPGetIconInfo",
  "FPGetSessionToken",
  "FPGetSrvrInfo",
  "FPGetSrvrParms",
  "FPGetUserInfo",
  "FPGetVolParms",
  "FPListExtAttrs",
  "FPMapID",
  "FPMapName",
  "FPRead",
  "FPReadExt",
  "FPResolveID",
  "FPZzzzz",
];

const repeatable = new Uint8Array(256);
for (const name of REPEATABLE) repeatable[CommandCode[name]] = 1;

export interface KeptReply {
  code: number;
  data: Uint8Array;
}

interface Entry {
  id: number;
  code: number;
  /** The length of the whole request. */
  length: number;
  /** The start of the request, then the reply. */
  bytes: Uint8Array;
  connection: number;
}

/** The last replies of a session, so that a request sent again is not carried out twice. */
export class ReplayCache {
  readonly #slots: (Entry | null)[] = Array(REPLAY_CACHE_SIZE).fill(null);
  #connection = 0;

  /** Says that requests now come over another connection. */
  reconnected(): void {
    this.#connection++;
  }

  /** The reply that this same request got under this same ID. */
  find(id: number, request: Uint8Array): KeptReply | null {
    const entry = this.#slots[id % REPLAY_CACHE_SIZE];
    if (entry?.id !== id || entry.length !== request.length) return null;
    // Where not all of a request can be compared, only a reconnect makes it a repeat. Taking a new
    // write for an old one would lose its data.
    if (request.length > KEPT_BYTES && entry.connection === this.#connection) return null;
    const kept = Math.min(request.length, KEPT_BYTES);
    for (let i = 0; i < kept; i++) if (entry.bytes[i] !== request[i]) return null;
    return { code: entry.code, data: entry.bytes.subarray(kept) };
  }

  keep(id: number, request: Uint8Array, code: number, data: Uint8Array): void {
    const slot = id % REPLAY_CACHE_SIZE;
    if (repeatable[request[0]]) {
      // The slot's old entry must go, or it could match when the IDs come round. But the token that a
      // client asks for on reconnecting must not push out a reply that it is about to ask for again.
      if (request[0] !== CommandCode.FPGetSessionToken) this.#slots[slot] = null;
      return;
    }
    const start = request.length > KEPT_BYTES ? request.subarray(0, KEPT_BYTES) : request;
    const bytes = smallBytes(start.length + data.length);
    bytes.set(start);
    bytes.set(data, start.length);
    this.#slots[slot] = { id, code, length: request.length, bytes, connection: this.#connection };
  }
}
