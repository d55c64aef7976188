/** Netatalk's `afppasswd` and `afppasswd.srp`, for importing. */
import { desDecrypt } from "../../uam/crypto/des.ts";
import type { SrpVerifier } from "../../uam/crypto/srp6a.ts";
import { readWith, statIfThere } from "./files.ts";

/** One line. With neither secret, the user is listed but has no password. */
export interface Imported {
  name: string;
  srp?: SrpVerifier;
  randnum?: Uint8Array;
}

const DISABLED = /^([^:]+):\*/;
const RANDNUM = /^([^:]+):([0-9a-f]{16})(?::|$)/i;
const SRP = /^([^:]+):([0-9a-f]{32}):([0-9a-f]{2,384})$/i;

function desKey(text: string): Uint8Array {
  if (!/^[0-9a-f]{16}\s*$/i.test(text)) throw new Error("it does not hold 16 hexadecimal digits");
  return Uint8Array.fromHex(text.trim());
}

function parseLine(line: string, key: () => Uint8Array | null): Imported | null {
  let found;
  if ((found = line.match(DISABLED))) return { name: found[1] };
  if ((found = line.match(SRP))) {
    const verifier = Uint8Array.fromHex(found[3].padStart(384, "0"));
    return { name: found[1], srp: { salt: Uint8Array.fromHex(found[2]), verifier } };
  }
  if (!(found = line.match(RANDNUM))) return null;
  const stored = Uint8Array.fromHex(found[2]), secret = key();
  const randnum = secret ? desDecrypt(secret, stored) : stored;
  return randnum[0] === 0 ? { name: found[1] } : { name: found[1], randnum };
}

/** Reads either file, and `PATH.key` where there is one. It throws at the first bad line. */
export function readNetatalkFile(path: string): Imported[] {
  const key = (): Uint8Array | null =>
    statIfThere(`${path}.key`) && readWith(`${path}.key`, desKey);
  return readWith(path, (text) =>
    text.split(/\r?\n/).flatMap((line, index) => {
      if (line.trim() === "" || line.startsWith("#")) return [];
      const imported = parseLine(line.trimEnd(), key);
      if (!imported) throw new Error(`line ${index + 1} is not in either of Netatalk's formats`);
      return imported;
    }));
}
