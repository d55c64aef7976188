// Netatalk's and macOS's metadata, laid out by hand so that it owes nothing to the server's code.
import { bytes } from "../protocol/suite.ts";

const u32 = (value) => [value >>> 24, value >> 16 & 255, value >> 8 & 255, value & 255];
const u16 = (value) => u32(value).slice(2);

/** An AppleDouble image of `size` bytes. Each entry is `[id, offset, content]`. */
function image(size, filler, entries) {
  const whole = new Uint8Array(size);
  whole.set([
    ...u32(0x00051607),
    ...u32(0x00020000),
    ...bytes(filler.padEnd(16, "\0")),
    ...u16(entries.length),
  ]);
  entries.forEach(([id, offset, content], at) => {
    whole.set([...u32(id), ...u32(offset), ...u32(content.length)], 26 + 12 * at);
    whole.set(content, offset);
  });
  return whole;
}

/** The entries of an image, by ID. */
export function entriesOf(whole) {
  const view = new DataView(whole.buffer, whole.byteOffset);
  return new Map(Array.from({ length: view.getUint16(24) }, (_, at) => {
    const [id, offset, length] = [26, 30, 34].map((field) => view.getUint32(field + 12 * at));
    return [id, { offset, content: whole.slice(offset, offset + length) }];
  }));
}

const dates = (created) => [created, created, 0x80000000, created].flatMap(u32);

export const netatalkXattr = ({ info, created, comment }) =>
  image(402, "", [
    [4, 154, bytes(comment)],
    [8, 354, dates(created)],
    [9, 122, info],
    [14, 370, u32(0)],
    ...[0x80444556, 0x80494e4f, 0x8053594e, 0x8053567e].map((id, at) => [id, 374 + 8 * at, []]),
  ]);

export const netatalkFork = ({ fork }) =>
  image(82 + fork.length, "Netatalk        ", [[9, 50, new Uint8Array(32)], [2, 82, fork]]);

export const netatalkV2 = ({ info, created, comment, fork }) =>
  image(741 + fork.length, "", [
    [2, 741, fork],
    [3, 182, []],
    [4, 437, bytes(comment)],
    [8, 637, dates(created)],
    [9, 653, info],
    [14, 689, u32(0)],
  ]);

/** A `._` file as macOS writes it on a foreign disk: its attributes follow the Finder info. */
export function macosFile({ info, fork }, xattrs) {
  const padded = (row) => [...row, ...Array(-row.length & 3).fill(0)];
  const row = (name, offset, length) =>
    padded([...u32(offset), ...u32(length), 0, 0, name.length + 1, ...bytes(name), 0]);
  const pairs = Object.entries(xattrs);
  const dataStart = 120 + pairs.reduce((size, [name]) => size + row(name, 0, 0).length, 0);
  let end = dataStart;
  const rows = pairs.flatMap(([name, value]) =>
    row(name, (end += value.length) - value.length, value.length)
  );
  const header = [
    ...bytes("ATTR"),
    ...[0, end, dataStart, end - dataStart, 0, 0, 0].flatMap(u32),
    0,
    0,
    ...u16(pairs.length),
  ];
  const content = [
    ...info,
    0,
    0,
    ...header,
    ...rows,
    ...pairs.flatMap(([, value]) => [...bytes(value)]),
  ];
  return image(end + fork.length, "Mac OS X        ", [[9, 50, content], [2, end, fork]]);
}
