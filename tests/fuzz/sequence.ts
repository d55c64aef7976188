// Several messages as one input.
import { Buffer } from "node:buffer";
import { bytesOf } from "./fuzz.ts";
import { concat } from "./mutate.ts";

const MARK = "\x01\x02next";

export const joinMessages = (messages) =>
  concat(...messages.flatMap((message) => [bytesOf(message), bytesOf(MARK)]));

export function splitMessages(bytes, most = 8) {
  return Buffer.from(bytes).toString("latin1").split(MARK, most).filter((part) => part !== "")
    .map((part) => Uint8Array.from(Buffer.from(part, "latin1")));
}
