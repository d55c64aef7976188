const SIDE = 32;

/** Whether a pixel is black: three stacked drives, each with a slot and a lamp, on a network cable. */
function inked(x: number, y: number): boolean {
  if (y > 24) return solid(x, y);
  const row = y % 8;
  if (!solid(x, y)) return false;
  return row === 0 || x === 3 || x === 28 || row === 4 && x >= 7 && x <= 18 ||
    row >= 3 && row <= 5 && x >= 23 && x <= 25;
}

/** Whether a pixel belongs to the shape. */
function solid(x: number, y: number): boolean {
  if (y <= 24) return x >= 3 && x <= 28;
  return y < 29 ? x === 15 || x === 16 : y === 29 || y === 30;
}

/** The icon by which Classic Mac OS shows a volume: 32 by 32 bits, then a mask of the same size. */
export function serverIcon(): Uint8Array {
  const icon = new Uint8Array(SIDE * SIDE / 4);
  [inked, solid].forEach((isSet, plane) => {
    for (let pixel = 0; pixel < SIDE * SIDE; pixel++) {
      if (!isSet(pixel % SIDE, Math.floor(pixel / SIDE))) continue;
      icon[(plane * SIDE * SIDE + pixel) >> 3] |= 0x80 >> (pixel & 7);
    }
  });
  return icon;
}
