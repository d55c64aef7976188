/** Randnum exchange and 2-Way Randnum exchange. */
import { DES_SIZE, desEncrypt, shiftedKey } from "../../uam/crypto/des.ts";
import { randomBytes } from "../../uam/crypto/numbers.ts";
import { Writer } from "../../wire/mod.ts";
import { type Conversation, passwordField, unproved } from "./conversation.ts";

export async function logIn(talk: Conversation, twoWay: boolean): Promise<void> {
  const password = passwordField(talk.options.password, DES_SIZE);
  const key = twoWay ? shiftedKey(password) : password;
  const first = await talk.send("challenge");
  const response = new Writer().u16(first.u16()).bytes(desEncrypt(key, first.bytes(DES_SIZE)));
  const number = randomBytes(twoWay ? DES_SIZE : 0);
  const last = await talk.finish("password", response.bytes(number));
  if (!twoWay) return;
  talk.step("server's proof");
  if (last.bytes(DES_SIZE).toHex() !== desEncrypt(key, number).toHex()) throw unproved();
}

export async function change(talk: Conversation, newPassword: string | Uint8Array): Promise<void> {
  const old = passwordField(talk.options.password, DES_SIZE);
  const wanted = passwordField(newPassword, DES_SIZE);
  await talk.finish(
    "password",
    new Writer().bytes(desEncrypt(wanted, old)).bytes(desEncrypt(old, wanted)),
  );
}
