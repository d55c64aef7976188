/** Fields that several methods have. */
import { MalformedError, type Reader } from "../wire/reader.ts";

/** Reads the ID that ties a request to the reply before it. */
export function afterId(request: Reader, id: number): Reader {
  if (request.u16() !== id) throw new MalformedError("the ID of another exchange");
  return request;
}

/** Reads a field of fixed size whose text ends at the first zero byte. */
export function paddedText(request: Reader, size: number): Uint8Array {
  const field = request.bytes(size);
  return field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
}
