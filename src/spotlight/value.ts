// Spotlight's messages are made of 8-byte words: a header, the values, and a table of contents that
// says what each complex value is. A tag word holds a length in words, a type and one 32-bit number.

/** A list of catalog IDs. */
export class IdList {
  /** A number whose meaning is not known; each kind of reply has its own. */
  readonly mark: number;
  readonly context: number;
  readonly ids: readonly number[];

  constructor(mark: number, context: number, ids: readonly number[]) {
    this.mark = mark;
    this.context = context;
    this.ids = ids;
  }
}

/** A whole message inside another, which is how the attributes of items travel. */
export class Embedded {
  readonly values: Value[];

  constructor(values: Value[]) {
    this.values = values;
  }
}

/** A `bigint` is an integer, a `number` a float, and a `Uint8Array` a UUID. */
export type Value =
  | null
  | boolean
  | bigint
  | number
  | string
  | Date
  | Uint8Array
  | Value[]
  | Map<string, Value>
  | IdList
  | Embedded;

export const LITTLE_ENDIAN = "432130dm";
export const BIG_ENDIAN = "md031234";

/** Spotlight's dates are seconds since 2001 began. This is that moment in Unix milliseconds. */
export const EPOCH = 978_307_200_000;

/** The types of tags among the values. */
export const Type = {
  Nil: 0x0000,
  Boolean: 0x0100,
  Complex: 0x0200,
  Data: 0x0700,
  Uuid: 0x0e00,
  Integer: 0x8400,
  Float: 0x8500,
  Date: 0x8600,
  Ids: 0x8700,
  Contents: 0x8800,
} as const;

/** The types in the table of contents. */
export const Complex = {
  Array: 0x0a00,
  String: 0x0c00,
  Dictionary: 0x0d00,
  Ids: 0x1a00,
  Embedded: 0x1b00,
  Utf16String: 0x1c00,
} as const;
