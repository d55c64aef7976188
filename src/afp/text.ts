/** Text other than file names, as clients send and read it. */
import { decompose, macCodec, type NameForm, precompose } from "../charset/mod.ts";
import type { SessionState } from "./session_state.ts";

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** The form in which this client gets the names of volumes. */
export function nameFormOf(session: SessionState): NameForm {
  return session.version >= 30 ? "utf8" : "long";
}

/** As many whole characters of `text` as fit `limit` bytes. */
export function textToWire(
  session: SessionState,
  text: string,
  form: NameForm,
  limit: number,
): Uint8Array {
  const mac = macCodec(session.services.global["mac charset"]);
  for (const characters = [...text].slice(0, limit);; characters.pop()) {
    const part = characters.join("");
    const bytes = form === "utf8" ? encoder.encode(decompose(part)) : mac.encodeLossy(part);
    if (bytes.length <= limit) return bytes;
  }
}

export function textFromWire(session: SessionState, bytes: Uint8Array, form: NameForm): string {
  const codec = form === "utf8" ? decoder : macCodec(session.services.global["mac charset"]);
  return precompose(codec.decode(bytes));
}
