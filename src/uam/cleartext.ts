/** Cleartxt Passwrd: up to eight bytes, as they are. */
import { paddedText } from "./fields.ts";
import type { Exchange } from "./uam.ts";

const SIZE = 8;

export const logIn: Exchange = async (first, talk) => {
  await talk.prove("password", paddedText(first, Math.min(SIZE, first.remaining)));
};

export const changePassword: Exchange = async (first, talk) => {
  await talk.prove("new password", paddedText(first, SIZE), paddedText(first, SIZE));
};
