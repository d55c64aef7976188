/** Client Krb v2, with the ticket from the user's credentials cache. */
import { Writer } from "../../wire/mod.ts";
import { utf8Bytes } from "../text.ts";
import type { Conversation, Initiator } from "./conversation.ts";

/** What is used of the `kerberos` package. Its tokens are in base 64. */
interface KerberosPackage {
  GSS_MECH_OID_KRB5: number;
  GSS_C_MUTUAL_FLAG: number;
  initializeClient(service: string, options: { mechOID: number; flags: number }): Promise<{
    contextComplete: boolean;
    step(challenge: string): Promise<string>;
    unwrap(challenge: string): Promise<string>;
  }>;
}

/** A name in a variable keeps the optional package out of the module graph. */
const PACKAGE = "kerberos";

async function initiate(principal: string): Promise<Initiator> {
  const library: KerberosPackage = await import(PACKAGE).then((loaded) => loaded.default, () => {
    throw new Error(
      "the optional npm package kerberos is not installed; it builds against libkrb5-dev",
    );
  });
  const [service, host] = principal.split(/[/@]/);
  const options = { mechOID: library.GSS_MECH_OID_KRB5, flags: library.GSS_C_MUTUAL_FLAG };
  const context = await library.initializeClient(`${service}@${host}`, options);
  return {
    token: Uint8Array.fromBase64(await context.step("")),
    async finish(reply) {
      if (reply.length > 0) await context.step(reply.toBase64());
      if (!context.contextComplete) throw new Error("the server did not prove itself");
    },
    unwrap: async (sealed) => Uint8Array.fromBase64(await context.unwrap(sealed.toBase64())),
  };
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
