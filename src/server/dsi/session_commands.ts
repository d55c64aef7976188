import type { Command } from "../../afp/command.ts";
import { type Reader, Result, type Writer } from "../../wire/mod.ts";
import { writeAuthMethods } from "./frame.ts";
import type { KeptReply } from "./replay_cache.ts";

export const TOKEN_SIZE = 16;
export const MAX_CLIENT_ID_SIZE = 128;

/** A client machine, and the time at which it says it started. */
export interface ClientIdentity {
  /** In hexadecimal. */
  id: string;
  bootTime: number;
}

/** What the commands about the session itself act on. Bytes are in hexadecimal. */
export interface SessionControls {
  readonly status: string;
  readonly uams: readonly string[];
  /** The session key that Kerberos sealed at login, or empty text. */
  readonly sealedKey: string;
  /** Makes the session outlive its connection, and returns the token that leads back to it. */
  issueToken(client: ClientIdentity | null): Promise<string>;
  /** Gives the connection to the session with this token, which answers the request. */
  resume(token: string): Promise<boolean>;
  sleep(kind: "normal" | "extended" | "awake"): void;
  sleepHours(): number;
  changePassword(request: Uint8Array): Promise<KeptReply>;
  logOut(): void;
}

const TokenType = { LastPlain: 2, Login: 3, Reconnect: 4, KerberosKey: 8 } as const;
const SleepFlag = { Extended: 1, Wake: 2 } as const;

async function getSessionToken(
  controls: SessionControls,
  request: Reader,
  reply: Writer,
): Promise<number> {
  const type = request.skip(1).u16();
  let token: string;
  if (type <= TokenType.LastPlain) {
    if (type > 0) request.skip(request.u32());
    token = await controls.issueToken(null);
  } else if (type === TokenType.Login || type === TokenType.Reconnect) {
    const length = request.u32();
    const bootTime = request.u32();
    if (length > MAX_CLIENT_ID_SIZE) return Result.ParamErr;
    const id = request.bytes(length).toHex();
    token = await controls.issueToken(id ? { id, bootTime } : null);
  } else if (type === TokenType.KerberosKey) {
    token = controls.sealedKey;
    if (!token) return Result.MiscErr;
  } else return Result.CallNotSupported;
  reply.u32(token.length / 2).bytes(Uint8Array.fromHex(token));
  return Result.NoErr;
}

async function disconnectOldSession(controls: SessionControls, request: Reader): Promise<number> {
  const length = request.skip(3).u32();
  if (length !== TOKEN_SIZE) return Result.MiscErr;
  return await controls.resume(request.bytes(length).toHex()) ? Result.NoErr : Result.MiscErr;
}

function zzzzz(controls: SessionControls, request: Reader, reply: Writer): void {
  const flags = request.skip(1).u32();
  controls.sleep(
    flags & SleepFlag.Wake ? "awake" : flags & SleepFlag.Extended ? "extended" : "normal",
  );
  reply.u32(Math.max(1, controls.sleepHours()));
}

/** The rows of the command table that concern the session rather than its volumes. */
export function sessionCommands(controls: SessionControls): Command[] {
  const loggedInAlready = (): number => Result.MiscErr;
  return [
    { name: "FPLogin", since: 21, handler: loggedInAlready },
    { name: "FPLoginCont", since: 21, handler: loggedInAlready },
    { name: "FPLoginExt", since: 30, handler: loggedInAlready },
    { name: "FPLogout", since: 21, handler: () => controls.logOut() },
    {
      name: "FPGetSrvrInfo",
      since: 21,
      handler: (_, __, reply) => void reply.bytes(Uint8Array.fromHex(controls.status)),
    },
    {
      name: "FPGetAuthMethods",
      since: 30,
      handler: (_, __, reply) => void writeAuthMethods(reply, controls.uams),
    },
    {
      name: "FPChangePassword",
      since: 21,
      async handler(_, request, reply) {
        const { code, data } = await controls.changePassword(request.data);
        reply.bytes(data);
        return code;
      },
    },
    {
      name: "FPGetSessionToken",
      since: 30,
      handler: (_, request, reply) => getSessionToken(controls, request, reply),
    },
    {
      name: "FPDisconnectOldSession",
      since: 30,
      handler: (_, request) => disconnectOldSession(controls, request),
    },
    { name: "FPZzzzz", since: 30, handler: (_, request, reply) => zzzzz(controls, request, reply) },
  ];
}
