import { MalformedError, Reader } from "../../wire/reader.ts";

const Tag = { Token: 0x60, Oid: 0x06, Request: 0x6e, Sequence: 0x30, Octets: 0x04 } as const;
const FIELD = 0xa0;
const AUTHENTICATOR_FIELD = 4, CIPHER_FIELD = 2;

/** The contents of the next DER value. */
function contents(from: Reader): Reader {
  const first = from.u8();
  if (first === 0x80 || first > 0x84) throw new MalformedError("a length that is not DER");
  const length = first < 0x80
    ? first
    : from.bytes(first & 0x7f).reduce((sum, byte) => sum * 256 + byte, 0);
  return new Reader(from.bytes(length));
}

function enter(from: Reader, tag: number): Reader {
  if (from.u8() !== tag) throw new MalformedError("not a Kerberos 5 token");
  return contents(from);
}

function field(from: Reader, number: number): Reader {
  const sequence = enter(from, Tag.Sequence);
  while (sequence.u8() !== FIELD + number) contents(sequence);
  return contents(sequence);
}

/**
 * The encrypted authenticator of a GSS-API token (RFC 4121, 4.1; RFC 4120, 5.5.1). It is what a replay
 * has to repeat: the rest of a token can be changed without the keys.
 */
export function authenticatorOf(token: Uint8Array): Uint8Array {
  const body = enter(new Reader(token), Tag.Token);
  enter(body, Tag.Oid);
  const request = enter(body.skip(2), Tag.Request);
  return enter(field(field(request, AUTHENTICATOR_FIELD), CIPHER_FIELD), Tag.Octets).rest();
}
