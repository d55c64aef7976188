/** Client Krb v2. The ticket is only cut out here; the user name beside it counts for nothing. */
import { MalformedError } from "../wire/reader.ts";
import { Writer } from "../wire/writer.ts";
import type { Exchange } from "./uam.ts";

const ID = 1;
/** Every GSS-API token starts with this tag. */
const TOKEN_TAG = 0x60;

export const logIn: Exchange = async (_, talk) => {
  const request = await talk.reply(new Writer().u16(ID));
  // Apple documents the ID, then the name. Some of its clients put one more zero byte before the ID.
  if (request.u16() === 0) request.skip(1);
  while (request.u8() !== 0);
  const ticket = request.even().str16();
  if (ticket[0] !== TOKEN_TAG) throw new MalformedError("no GSS-API token");
  const [answer] = await talk.prove("ticket", ticket);
  return new Writer().str16(answer);
};
