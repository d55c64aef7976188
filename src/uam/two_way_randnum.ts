/** 2-Way Randnum exchange: Randnum, and then the server encrypts a number of the client's. */
import { Writer } from "../wire/writer.ts";
import { afterId } from "./fields.ts";
import type { Exchange } from "./uam.ts";

export { changePassword } from "./randnum.ts";

const BLOCK = 8;

export const logIn: Exchange = async (_, talk) => {
  const [number] = await talk.prove("two-way challenge");
  const request = afterId(await talk.reply(new Writer().u16(talk.id).bytes(number)), talk.id);
  const [answer] = await talk.prove("response", request.bytes(BLOCK), request.bytes(BLOCK));
  return new Writer().bytes(answer);
};
