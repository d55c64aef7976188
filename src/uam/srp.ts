/** Apple's SRP. The verifier does the arithmetic, so that the stored value never leaves it. */
import { Writer } from "../wire/writer.ts";
import { toBytes } from "./crypto/numbers.ts";
import {
  SRP_GENERATOR,
  SRP_GROUP_INDEX,
  SRP_PRIME,
  SRP_WIDTH,
  SrpStep,
} from "./crypto/srp_group.ts";
import { afterId } from "./fields.ts";
import type { Exchange } from "./uam.ts";

export const logIn: Exchange = async (_, talk) => {
  const [salt, ours] = await talk.prove("srp challenge");
  const request = await talk.reply(
    new Writer().u16(0).u16(SRP_GROUP_INDEX).str16(toBytes(SRP_PRIME, SRP_WIDTH))
      .str16(toBytes(SRP_GENERATOR, 1)).str16(salt).str16(ours),
  );
  afterId(request.skip(2), SrpStep.ClientProof);
  const [proof] = await talk.prove("response", request.str16(), request.str16());
  return new Writer().u16(SrpStep.ServerProof).str16(proof);
};
