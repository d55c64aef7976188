import type { Icon } from "../cnid/catalog.ts";
import { Writer } from "../wire/mod.ts";

const SIDE = 32, LEFT = 4, RIGHT = 27, FOLD = 7;
const LARGE_BLACK_AND_WHITE = 1;

/** A sheet of paper with its top right corner cut off. */
function onSheet(x: number, y: number): boolean {
  return y >= 0 && y < SIDE && x >= LEFT && x <= Math.min(RIGHT, RIGHT - FOLD + y);
}

function onOutline(x: number, y: number): boolean {
  const inner = onSheet(x - 1, y) && onSheet(x + 1, y) && onSheet(x, y - 1) && onSheet(x, y + 1);
  const onFold = x === RIGHT - FOLD && y <= FOLD || y === FOLD && x >= RIGHT - FOLD;
  return onSheet(x, y) && (!inner || onFold);
}

/** The icon of files that have neither a type nor a creator: a blank page, then its mask. */
export function plainIcon(): Icon {
  const out = new Writer();
  for (const isSet of [onOutline, onSheet]) {
    for (let y = 0; y < SIDE; y++) {
      let row = 0;
      for (let x = 0; x < SIDE; x++) row = row << 1 | Number(isSet(x, y));
      out.u32(row);
    }
  }
  return { creator: 0, fileType: 0, iconType: LARGE_BLACK_AND_WHITE, tag: 0, bitmap: out.view() };
}
