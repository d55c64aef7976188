/** FPSpotlightRPC: the envelope around Spotlight's messages. */
import { marshal, Store, unmarshal } from "../spotlight/mod.ts";
import type { Volume } from "../volume/mod.ts";
import { AfpError, MalformedError, type Reader, Result } from "../wire/mod.ts";
import type { Command } from "./command.ts";
import type { Reply } from "./reply.ts";
import type { SessionState } from "./session_state.ts";

const Subcommand = { Open: 1, Flags: 2, Call: 3, OpenAgain: 4 } as const;
/** What Finder is known to accept. The meaning of the bits is not known. */
const SERVER_FLAGS = 0x0100006b;

const stores = new WeakMap<Volume, Store>();

async function call(
  session: SessionState,
  volume: Volume,
  message: Uint8Array,
): Promise<Uint8Array> {
  if (!stores.has(volume)) stores.set(volume, new Store(volume, () => session.changed(volume)));
  try {
    return marshal([await stores.get(volume)!.call(unmarshal(message), session.services.global)]);
  } catch (error) {
    throw error instanceof MalformedError ? new AfpError("MiscErr", error.message) : error;
  }
}

async function spotlightRpc(
  session: SessionState,
  request: Reader,
  reply: Reply,
): Promise<number> {
  const volume = session.findMount(request.skip(1).u16())?.volume;
  const subcommand = request.skip(4).u32();
  if (!volume) return Result.AccessDenied;
  if (!volume.options.spotlight) return Result.CallNotSupported;
  switch (subcommand) {
    case Subcommand.Open:
    case Subcommand.OpenAgain:
      reply.u32(volume.id).u32(0).bytes(new TextEncoder().encode(volume.path)).u8(0);
      return Result.NoErr;
    case Subcommand.Flags:
      reply.u32(SERVER_FLAGS);
      return Result.NoErr;
    case Subcommand.Call: {
      const answer = await call(session, volume, request.skip(12).rest());
      reply.u32(0).bytes(answer);
      return Result.NoErr;
    }
    default:
      return Result.ParamErr;
  }
}

export const SPOTLIGHT_COMMANDS: Command[] = [
  { name: "FPSpotlightRPC", since: 32, handler: spotlightRpc },
];
