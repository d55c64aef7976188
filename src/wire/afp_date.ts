/** 2000-01-01 in Unix seconds, where AFP dates begin. */
const EPOCH = 946684800;

/** The date that means "never", as in a backup date. */
export const NEVER = -0x80000000;

/** Unix milliseconds as a signed AFP date, clamped to what 32 bits hold. */
export function toAfpDate(milliseconds: number): number {
  return Math.max(NEVER + 1, Math.min(0x7fffffff, Math.floor(milliseconds / 1000) - EPOCH));
}

/** A signed AFP date as Unix milliseconds. */
export function fromAfpDate(date: number): number {
  return (date + EPOCH) * 1000;
}
