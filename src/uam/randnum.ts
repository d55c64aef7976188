/** Randnum exchange. The verifier picks the number and holds the key, so neither is made here. */
import { Writer } from "../wire/writer.ts";
import { afterId } from "./fields.ts";
import type { Exchange } from "./uam.ts";

const BLOCK = 8;

export const logIn: Exchange = async (_, talk) => {
  const [number] = await talk.prove("randnum challenge");
  const request = afterId(await talk.reply(new Writer().u16(talk.id).bytes(number)), talk.id);
  await talk.prove("response", request.bytes(BLOCK));
};

export const changePassword: Exchange = async (first, talk) => {
  await talk.prove("new randnum", first.bytes(BLOCK), first.bytes(BLOCK));
};
