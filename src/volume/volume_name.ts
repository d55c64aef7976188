import { decompose, foldName, macCodec, type NameForm } from "../charset/mod.ts";
import type { ServedVolume } from "../config/mod.ts";

/** The classic Mac OS limit on a volume's name, in bytes. */
const LONG_LIMIT = 27;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/**
 * A volume's name on the wire. One that is too long, or that the client's character set lacks, is
 * cut and ends in `#` and the volume's ID. `limit` is that for UTF-8, in bytes.
 */
export function volumeWireName(
  { name, options }: ServedVolume,
  id: number,
  form: NameForm,
  limit: number,
): Uint8Array {
  const mac = macCodec(options["mac charset"]);
  const encode = (text: string): Uint8Array | null =>
    form === "long" ? mac.encode(text) : encoder.encode(decompose(text));
  const fits = (bytes: Uint8Array | null): boolean =>
    bytes !== null && bytes.length <= (form === "long" ? LONG_LIMIT : limit);
  const whole = encode(name);
  if (fits(whole)) return whole!;
  const suffix = `#${id.toString(16).toUpperCase()}`;
  const characters = [...name].slice(0, 255);
  while (characters.length > 0 && !fits(encode(characters.join("") + suffix))) characters.pop();
  return encode((characters.join("") || "???") + suffix)!;
}

/** Whether two volume names on the wire are the same, whatever their case or normal form. */
export function sameVolumeName(
  { options }: Pick<ServedVolume, "options">,
  form: NameForm,
  first: Uint8Array,
  second: Uint8Array,
): boolean {
  const codec = form === "long" ? macCodec(options["mac charset"]) : decoder;
  return foldName(codec.decode(first)) === foldName(codec.decode(second));
}
