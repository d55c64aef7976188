import { deepStrictEqual, strictEqual, throws } from "node:assert";
import * as wire from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";

Deno.test("the reader refuses to go past the end", () => {
  const reader = new wire.Reader(Uint8Array.of(5, 1, 2));
  throws(() => reader.pstr(), wire.MalformedError);
  throws(() => reader.bytes(-1), wire.MalformedError);
  throws(() => reader.bytes(NaN), wire.MalformedError);
  throws(() => reader.seek(4), wire.MalformedError);
});

Deno.test("64-bit numbers keep their value and their sign", () => {
  deepStrictEqual(
    [...new wire.Writer().u64(966_434_816).view()],
    [0, 0, 0, 0, 0x39, 0x9a, 0xa0, 0],
  );
  for (const value of [0, -1, 2 ** 31, 2 ** 32 + 5, -(2 ** 40) - 3, Number.MAX_SAFE_INTEGER]) {
    strictEqual(new wire.Reader(new wire.Writer(1).u64(value).view()).i64(), value);
  }
});

Deno.test("dates are negative before 2000, and clamped rather than wrapped", () => {
  strictEqual(wire.toAfpDate(Date.UTC(1999, 11, 31)), -86400);
  strictEqual(wire.toAfpDate(Date.UTC(1904, 0, 1)), -0x7fffffff);
  strictEqual(wire.toAfpDate(Date.UTC(2100, 0, 1)), 0x7fffffff);
});

Deno.test("any bytes survive the way to a disk name and back", () => {
  const random = seeded(1);
  for (let i = 0; i < 2000; i++) {
    const bytes = random.bytes(random.below(12));
    deepStrictEqual(wire.diskNameBytes(wire.diskNameFromBytes(bytes)), bytes);
  }
});

Deno.test("beside a bad byte, UTF-8 is told from what only looks like it", () => {
  const after = (hex) => wire.diskNameFromBytes(Uint8Array.fromHex(`ff${hex}`)).slice(1);
  for (const text of ["\x80", "é", "\u0800", "\ud7ff", "\ue000", "\ufffd", "😀", "\u{10ffff}"]) {
    strictEqual(after(new TextEncoder().encode(text).toHex()), text);
  }
  for (
    const hex of [
      "80",
      "c080",
      "c1bf",
      "e09fbf",
      "eda080",
      "edbfbf",
      "f08fbfbf",
      "f4908080",
      "e282",
    ]
  ) {
    const escaped = [...Uint8Array.fromHex(hex)].map((byte) => 0xdc00 + byte);
    strictEqual(after(hex), String.fromCharCode(...escaped));
  }
});
