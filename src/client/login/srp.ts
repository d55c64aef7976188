import { toNumber } from "../../uam/crypto/numbers.ts";
import { srpClient } from "../../uam/crypto/srp6a.ts";
import { SRP_GENERATOR, SRP_PRIME, SrpStep } from "../../uam/crypto/srp_group.ts";
import { Writer } from "../../wire/mod.ts";
import { utf8Text } from "../text.ts";
import { type Conversation, unproved } from "./conversation.ts";

export async function srp(talk: Conversation): Promise<void> {
  const { user, password } = talk.options;
  const first = await talk.send("challenge", new Writer().u16(SrpStep.Begin));
  const id = first.u16();
  if (toNumber(first.skip(2).str16()) !== SRP_PRIME || toNumber(first.str16()) !== SRP_GENERATOR) {
    throw new Error("the server's SRP group is not the 1536-bit one of RFC 5054");
  }
  const text = typeof password === "string" ? password : utf8Text(password);
  const { publicValue, client, server } = srpClient(user, text, first.str16(), first.str16());
  const last = await talk.finish(
    "password",
    new Writer().u16(id).u16(SrpStep.ClientProof).str16(publicValue).str16(client),
  );
  talk.step("server's proof");
  if (last.u16() !== SrpStep.ServerProof || last.str16().toHex() !== server.toHex()) {
    throw unproved();
  }
}
