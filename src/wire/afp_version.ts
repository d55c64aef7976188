/** A protocol version as ten times its number, so that versions compare with `<`. */
export type AfpVersion = 21 | 22 | 30 | 31 | 32 | 33 | 34;

/** The versions by the names that FPLogin uses, oldest first. */
export const AFP_VERSIONS: ReadonlyMap<string, AfpVersion> = new Map([
  ["AFPVersion 2.1", 21],
  ["AFP2.2", 22],
  ["AFPX03", 30],
  ["AFP3.1", 31],
  ["AFP3.2", 32],
  ["AFP3.3", 33],
  ["AFP3.4", 34],
]);
