/** ProDOS file types, which AFP 2 derives from the Finder's type and creator. */
import type { Writer } from "../wire/mod.ts";

export const PRODOS_INFO_SIZE = 6;

const CREATOR = "pdos";
const DIRECTORY = { type: 0x0f, auxiliary: 0x0200 } as const;
/** The types that have a name of their own, when the auxiliary type is 0. */
const NAMED = new Map([["BINA", 0x00], ["TEXT", 0x04], ["PS16", 0xb3], ["PSYS", 0xff]]);

function typesOf(finderInfo: Uint8Array): { type: number; auxiliary: number } {
  const name = String.fromCharCode(...finderInfo.subarray(0, 4));
  const ours = String.fromCharCode(...finderInfo.subarray(4, 8)) === CREATOR;
  if (ours && name[0] === "p") {
    return { type: finderInfo[1], auxiliary: finderInfo[2] << 8 | finderInfo[3] };
  }
  const inHex = ours && /^[0-9A-F]{2} {2}$/.test(name);
  return { type: inHex ? parseInt(name, 16) : NAMED.get(name) ?? 0, auxiliary: 0 };
}

/** Writes the ProDOS info of a file with this Finder info, or with null that of a folder. */
export function writeProdosInfo(out: Writer, finderInfo: Uint8Array | null): void {
  const { type, auxiliary } = finderInfo ? typesOf(finderInfo) : DIRECTORY;
  out.u16le(type).u32le(auxiliary);
}

/** A copy of the Finder info with the type and creator that stand for this ProDOS info. */
export function withProdosInfo(finderInfo: Uint8Array, prodos: Uint8Array): Uint8Array {
  const [type, , low, high] = prodos;
  const named = low || high ? undefined : [...NAMED].find(([, code]) => code === type)?.[0];
  const text = (named ?? String.fromCharCode(0x70, type, high, low)) + CREATOR;
  const result = finderInfo.slice();
  result.set(Array.from(text, (character) => character.charCodeAt(0)));
  return result;
}
