/** The forms in which a directory stores a UUID. */
import { parseUuid, uuidBytes, uuidText } from "./uuid.ts";

/** Microsoft stores the first three fields little-endian. The swap is its own inverse. */
const GUID_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];

const swapped = (bytes: Uint8Array): Uint8Array => Uint8Array.from(GUID_ORDER, (at) => bytes[at]);

/** The UUID in an Active Directory `objectGUID`; null when it has not 16 bytes. */
export function uuidOfGuid(guid: Uint8Array): string | null {
  return guid.length === 16 ? uuidText(swapped(guid)) : null;
}

export function guidOfUuid(uuid: string): Uint8Array {
  return swapped(uuidBytes(uuid));
}

/** Lays a UUID out by a mask with an `x` for each digit. */
export function maskedUuid(uuid: string, mask: string): string {
  const digits = uuid.replaceAll("-", "");
  let next = 0;
  return mask.replace(/x/gi, () => digits[next++]);
}

/** The UUID in text that follows the mask, or the usual layout; null when there is none. */
export function uuidOfMasked(text: string, mask: string): string | null {
  const digits = text.split("").filter((_, at) => mask[at]?.toLowerCase() === "x").join("");
  return text.length === mask.length && parseUuid(digits) || parseUuid(text);
}
