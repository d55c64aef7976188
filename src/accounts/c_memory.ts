/** Strings and structures of C libraries, on the 64-bit machines that system mode runs on. */

export const WORD = 8;

export function cString(text: string): Uint8Array<ArrayBuffer> {
  if (text.includes("\0")) throw new Error("a text has a zero byte");
  return new TextEncoder().encode(`${text}\0`);
}

/** Zeroed words, at an address that does not move. */
export function words(count: number): BigUint64Array<ArrayBuffer> {
  return new BigUint64Array(new ArrayBuffer(count * WORD));
}

export function addressOf(memory: ArrayBufferView<ArrayBuffer>): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(memory));
}

/** The bytes at an address: a view, not a copy. */
export function bytesAt(address: bigint, count: number): Uint8Array<ArrayBuffer> {
  if (count === 0) return new Uint8Array();
  const pointer = Deno.UnsafePointer.create(address)!;
  return new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(pointer, count));
}

export function wordsAt(address: bigint, count: number): BigUint64Array {
  return new BigUint64Array(bytesAt(address, count * WORD).buffer);
}

/** Empty text for a null pointer. */
export function textAt(address: bigint): string {
  const pointer = Deno.UnsafePointer.create(address);
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
}
