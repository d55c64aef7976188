// Sound inputs that more than one fuzzer starts from.
import * as appleDouble from "../../src/volume/formats/apple_double.ts";
import { Writer } from "../../src/wire/mod.ts";
import { bytesOf } from "./fuzz.ts";
import { concat } from "./mutate.ts";

export const ACCOUNT = {
  name: "alice",
  uid: 4321,
  gid: 4321,
  groups: [4321, 4400],
  groupNames: ["alice", "staff"],
  home: "/home/alice",
  fullName: "Alice",
  guest: false,
};

export const QUERIES = [
  '(*=="résumé*"cdw || kMDItemTextContent=="résumé*"cdw) && _kMDItemGroupId != 6',
  'kMDItemFSName = "*a*a?b\\"*"c && !(kMDItemFSSize >= 1000)',
  "InRange(kMDItemFSContentChangeDate,$time.today(-7),$time.iso(2020-01-02T03:04:05Z))",
  "kMDItemContentTypeTree == 'public.text' || kMDItemFSCreationDate < 5.5 || true",
];

/** A `._` file as macOS writes it, with two attributes behind the Finder info. */
function ofMacOs() {
  const file = new Writer().u32(0x00051607).u32(0x00020000).bytes(bytesOf("Mac OS X        "))
    .u16(2).u32(9).u32(50).u32(110).u32(2).u32(160).u32(4).bytes(bytesOf("TEXTttxt")).zeros(26)
    .bytes(bytesOf("ATTR")).u32(0).u32(160).u32(152).u32(8).zeros(14).u16(2);
  file.u32(152).u32(4).u16(0).pstr(bytesOf("key1\0")).u32(156).u32(4).u16(0).pstr(
    bytesOf("key2\0"),
  );
  return file.bytes(bytesOf("one two fork")).view();
}

const { buildAppleDouble, DOT_LAYOUT, V2_LAYOUT, XATTR_LAYOUT } = appleDouble;

export const APPLE_DOUBLES = [
  ofMacOs(),
  ...[DOT_LAYOUT, V2_LAYOUT, XATTR_LAYOUT].map((layout) =>
    concat(buildAppleDouble(layout, (id) => Uint8Array.of(0, 0, 0, id & 31), 4), bytesOf("fork"))
  ),
];
