/** Client Krb v2, with the ticket from the user's credentials cache. */
import { Writer } from "../../wire/mod.ts";
import { utf8Bytes } from "../text.ts";
import type { Conversation, Initiator } from "./conversation.ts";

async function initiate(principal: string): Promise<Initiator> {
  const { byLibrary, byPackage } = await import("./initiators.ts");
  const service = principal.split(/[/@]/, 2).join("@");
  return await byPackage(service) ?? byLibrary(service);
}

export async function kerberos(talk: Conversation): Promise<Initiator> {
  const { kerberos: given, user } = talk.options;
  talk.step("ticket from the KDC");
  if (!given) throw new Error("the server's Kerberos principal is not known");
  const initiator = typeof given === "string" ? await initiate(given) : given;
  const id = (await talk.send("choice of method")).u16();
  const request = new Writer().u16(id).bytes(utf8Bytes(user)).u8(0).even().str16(initiator.token);
  const last = await talk.finish("ticket", request);
  talk.step("server's proof");
  await initiator.finish(last.str16());
  return initiator;
}
