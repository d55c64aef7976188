/** Turns the bytes of one character set into text and back. */
export interface TextCodec {
  /** Bytes that mean nothing become U+FFFD. */
  decode(bytes: Uint8Array): string;
  /** Like `decode`, but a byte `b` that means nothing becomes the lone surrogate `0xDC00 + b`. */
  decodeMarked(bytes: Uint8Array): string;
  /** Null when the set lacks one of the characters. */
  encode(text: string): Uint8Array | null;
  /** Writes `?` for each character that the set lacks. */
  encodeLossy(text: string): Uint8Array;
}
